package io.nxbft.sim.world;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Connections between named nodes. Two are connected while both run, each wants the other, and nothing cuts them. */
public final class Network<M> {
    private static final int MAX_CONNECT_MILLIS = 30;

    /** A running node. */
    public interface Endpoint<M> {
        void receive(String peer, M message);

        void connected(String peer);

        void disconnected(String peer);
    }

    /** Picks messages for a script to lose. */
    @FunctionalInterface
    public interface Filter<M> {
        boolean drops(String from, String to, M message);
    }

    /** An adversary that schedules the network. */
    @FunctionalInterface
    public interface Delay<M> {
        /** How much longer the message takes. */
        int millis(String from, String to, M message);
    }

    /** One direction. */
    private static final class Link {
        boolean up;
        boolean cut;
        boolean muted;
        int generation;
        int lagMillis;
        long lastArrivalMillis;
    }

    private final class Node {
        final Map<String, Link> links = new TreeMap<>();
        List<String> wanted = List.of();

        @Nullable
        Endpoint<M> endpoint;
    }

    private final Scheduler scheduler;
    private final Dice dice;
    private final Map<String, Node> nodes = new HashMap<>();
    private final List<Filter<M>> filters = new ArrayList<>();
    private Weather weather = Weather.FAIR;
    private Delay<M> delay = (from, to, message) -> 0;

    public Network(Scheduler scheduler) {
        this.scheduler = scheduler;
        this.dice = scheduler.dice();
    }

    public void setWeather(Weather next) {
        weather = next;
    }

    public void attach(String name, Endpoint<M> endpoint) {
        node(name).endpoint = endpoint;
    }

    public void detach(String name) {
        node(name).endpoint = null;
        want(name, List.of());
    }

    public void want(String name, List<String> peers) {
        node(name).wanted = peers;
        peers.forEach(peer -> link(name, peer));
        List.copyOf(node(name).links.keySet()).forEach(peer -> refresh(name, peer));
    }

    public void send(String from, String to, M message) {
        Link link = link(from, to);
        if (!link.up || link.muted || dice.chance(weather.losses())) {
            return;
        }
        for (Filter<M> filter : filters) {
            if (filter.drops(from, to, message)) {
                return;
            }
        }
        int generation = link.generation;
        for (int copies = dice.chance(weather.duplicates()) ? 2 : 1; copies > 0; copies--) {
            long arrival = scheduler.nowMillis()
                    + link.lagMillis
                    + delay.millis(from, to, message)
                    + weather.delayMillis(dice);
            link.lastArrivalMillis = weather.reorders() ? arrival : Math.max(arrival, link.lastArrivalMillis);
            scheduler.after(link.lastArrivalMillis - scheduler.nowMillis(), () -> {
                if (link.generation == generation) {
                    Objects.requireNonNull(node(to).endpoint).receive(from, message);
                }
            });
        }
    }

    /** Breaks a connection, with all that is on its way, and lets it come back. */
    public void reset(String one, String other) {
        disconnect(one, other);
        refresh(one, other);
    }

    public void setCut(String one, String other, boolean cut) {
        link(one, other).cut = cut;
        link(other, one).cut = cut;
        refresh(one, other);
    }

    /** Loses all messages in one direction, and tells neither end. */
    public void setMuted(String from, String to, boolean muted) {
        link(from, to).muted = muted;
    }

    public void setLag(String from, String to, int millis) {
        link(from, to).lagMillis = millis;
    }

    public void drop(Filter<M> filter) {
        filters.add(filter);
    }

    public void setDelay(Delay<M> next) {
        delay = next;
    }

    /** Ends every fault. */
    public void heal() {
        weather = Weather.FAIR;
        filters.clear();
        delay = (from, to, message) -> 0;
        for (String name : new TreeSet<>(nodes.keySet())) {
            for (String peer : List.copyOf(node(name).links.keySet())) {
                setMuted(name, peer, false);
                setLag(name, peer, 0);
                setCut(name, peer, false);
            }
        }
    }

    private void refresh(String one, String other) {
        if (!mayConnect(one, other)) {
            disconnect(one, other);
        } else if (!link(one, other).up) {
            scheduler.after(dice.between(1, MAX_CONNECT_MILLIS), () -> {
                if (mayConnect(one, other) && !link(one, other).up) {
                    change(one, other, true);
                    change(other, one, true);
                }
            });
        }
    }

    private boolean mayConnect(String one, String other) {
        return node(one).wanted.contains(other) && node(other).wanted.contains(one) && !link(one, other).cut;
    }

    private void disconnect(String one, String other) {
        if (link(one, other).up) {
            change(one, other, false);
            change(other, one, false);
        }
    }

    private void change(String name, String peer, boolean up) {
        Link link = link(name, peer);
        link.up = up;
        link.generation++;
        link.lastArrivalMillis = 0;
        Endpoint<M> endpoint = node(name).endpoint;
        if (endpoint != null && up) {
            endpoint.connected(peer);
        } else if (endpoint != null) {
            endpoint.disconnected(peer);
        }
    }

    private Node node(String name) {
        return nodes.computeIfAbsent(name, unused -> new Node());
    }

    private Link link(String from, String to) {
        return node(from).links.computeIfAbsent(to, unused -> new Link());
    }
}
