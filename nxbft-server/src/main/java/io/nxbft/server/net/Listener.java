package io.nxbft.server.net;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.nxbft.api.ConfigurationException;
import io.nxbft.core.host.Finding;
import io.nxbft.internal.federation.Address;
import io.nxbft.net.config.Failures;
import io.nxbft.net.config.Hosts;
import io.nxbft.net.connection.Transport;
import io.nxbft.server.config.ReplicaConfig;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Accepts connections on one port, within the limits on connections and on handshakes. */
public final class Listener implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

    private final String purpose;
    private final EventLoopGroup group;
    private final ReplicaConfig.Ports limits;
    private final HandshakeQueue handshakes;
    private final ChannelGroup listening;
    private final ChannelGroup accepted;
    private final Set<Address> bound = ConcurrentHashMap.newKeySet();
    private final Map<Address, String> awaited = new ConcurrentHashMap<>();

    private final Warnings warnings = new Warnings(LOG);
    private volatile @Nullable Finding hidden;
    private volatile boolean closed;

    public Listener(String purpose, EventLoopGroup group, ReplicaConfig.Ports limits, Consumer<Channel> pipeline) {
        this.purpose = purpose;
        this.group = group;
        this.limits = limits;
        this.handshakes = new HandshakeQueue(group, limits, pipeline);
        this.listening = new DefaultChannelGroup(group.next(), true);
        this.accepted = new DefaultChannelGroup(group.next(), true);
    }

    /**
     * Listens on an address as well as on any earlier one, which those who have not heard of a move still use. At boot a name or
     * an address may come late, so one that is not there yet is awaited.
     */
    public void bind(Address address) {
        if (bound.add(address) && !attempt(address)) {
            LOG.warn("{}; it is tried again each second", awaited.get(address));
            // Looking up a name blocks, so this has a thread of its own.
            Thread retrying = new Thread(() -> retry(address), "nxbft-listen-" + purpose);
            retrying.setDaemon(true);
            retrying.start();
        }
    }

    /** Why others may not reach this port, if there is a sign of that. */
    public @Nullable Finding finding() {
        String reason = awaited.values().stream().findFirst().orElse(null);
        if (reason == null) {
            return hidden;
        }
        return new Finding(
                "listen-" + purpose,
                Finding.Cause.PEER,
                listening.isEmpty(),
                reason,
                "It is tried again each second. If that address is only forwarded to this machine, set where to bind under [listen] in replica.toml.");
    }

    private void retry(Address address) {
        while (awaited.containsKey(address)) {
            LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
            if (closed) {
                return;
            }
            try {
                attempt(address);
            } catch (ConfigurationException e) {
                awaited.put(address, String.valueOf(e.getMessage()));
            }
        }
    }

    private boolean attempt(Address address) {
        InetSocketAddress local = new InetSocketAddress(address.host(), address.port());
        ChannelFuture binding = new ServerBootstrap()
                .group(group)
                .channel(Transport.serverChannel())
                .option(ChannelOption.SO_REUSEADDR, true)
                .childHandler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel);
                    }
                })
                .bind(local)
                .awaitUninterruptibly();
        if (!binding.isSuccess()) {
            String reason = "cannot listen for " + purpose + " on " + address + ": "
                    + (local.isUnresolved() ? "its host name is not known" : Failures.describe(binding.cause()));
            if (!local.isUnresolved() && !Failures.lacksAddress(binding.cause())) {
                throw new ConfigurationException(
                        reason + "; free that port, or set another under [listen] in replica.toml");
            }
            awaited.put(address, reason);
            return false;
        }
        listening.add(binding.channel());
        awaited.remove(address);
        boolean misled = local.getAddress().isLoopbackAddress() && !Hosts.spellsLoopback(address.host());
        hidden = !misled
                ? null
                : Finding.warning(
                        "loopback-" + purpose,
                        Finding.Cause.PEER,
                        "the name " + address.host() + " leads to the loopback address "
                                + local.getAddress().getHostAddress()
                                + " here, so no other machine can reach the port for " + purpose,
                        "Mend the name in /etc/hosts, or set the address to bind, such as 0.0.0.0:" + address.port()
                                + ", under [listen] in replica.toml. Then restart the replica.");
        return true;
    }

    public int connections() {
        return accepted.size();
    }

    @Override
    public void close() {
        closed = true;
        listening.close().awaitUninterruptibly();
        accepted.close().awaitUninterruptibly();
    }

    private void accept(Channel channel) {
        accepted.add(channel);
        if (accepted.size() > limits.connections() || !handshakes.offer(channel)) {
            warnings.warn(
                    "full",
                    "the port for " + purpose
                            + " turns connections away: it is at its limit of connections or of handshakes");
            channel.close();
        }
    }
}
