package io.nxbft.server.clients;

import io.netty.channel.EventLoopGroup;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.net.Listener;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The port of the client library. */
public final class ClientPort {
    private final ClientAccess access;
    private final AdmissionWindow window;
    private final LocalCalls calls;
    private final Listener listener;
    private final Set<ClientLink> links = ConcurrentHashMap.newKeySet();

    public ClientPort(
            EventLoopGroup group,
            ReplicaConfig.Ports limits,
            Tls tls,
            ClientAccess access,
            AdmissionWindow window,
            LocalCalls calls) {
        this.access = access;
        this.window = window;
        this.calls = calls;
        this.listener = new Listener("clients", group, limits, channel -> {
            ClientLink link = new ClientLink(channel, tls, this, limits.idleMillis());
            links.add(link);
            link.install();
        });
    }

    public Listener listener() {
        return listener;
    }

    /** Tells all clients at once, so that none waits for a replica that cannot help it. */
    public void announce() {
        links.forEach(ClientLink::announce);
    }

    ClientMessage.Pong pong(int knownRevision) {
        List<Certificate> changes = access.lineage().changes().stream()
                .skip(knownRevision)
                .limit(ClientMessage.Pong.MAX_CHANGES)
                .toList();
        return new ClientMessage.Pong(System.currentTimeMillis(), window.isReady(), changes);
    }

    void closed(ClientLink link) {
        links.remove(link);
    }

    ClientAccess access() {
        return access;
    }

    AdmissionWindow window() {
        return window;
    }

    LocalCalls calls() {
        return calls;
    }
}
