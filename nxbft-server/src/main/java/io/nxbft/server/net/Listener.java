package io.nxbft.server.net;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.handler.ssl.SslHandler;
import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.federation.Address;
import io.nxbft.net.connection.Transport;
import io.nxbft.server.config.ReplicaConfig;
import java.net.InetSocketAddress;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Accepts connections on one port, within the limits on connections and on handshakes. */
public final class Listener implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

    private final String purpose;
    private final EventLoopGroup group;
    private final ReplicaConfig.Ports limits;
    private final Consumer<Channel> pipeline;
    private final ChannelGroup listening;
    private final ChannelGroup accepted;
    private final Set<Address> bound = ConcurrentHashMap.newKeySet();
    private final AtomicInteger handshakes = new AtomicInteger();
    private final Warnings warnings = new Warnings(LOG);

    public Listener(String purpose, EventLoopGroup group, ReplicaConfig.Ports limits, Consumer<Channel> pipeline) {
        this.purpose = purpose;
        this.group = group;
        this.limits = limits;
        this.pipeline = pipeline;
        this.listening = new DefaultChannelGroup(group.next(), true);
        this.accepted = new DefaultChannelGroup(group.next(), true);
    }

    /** Listens on an address as well as on any earlier one, which those who have not heard of a move still use. */
    public void bind(Address address) {
        if (!bound.add(address)) {
            return;
        }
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
                .bind(new InetSocketAddress(address.host(), address.port()))
                .awaitUninterruptibly();
        if (!binding.isSuccess()) {
            throw new ConfigurationException(
                    "cannot listen for " + purpose + " on " + address + ": " + Transport.describe(binding.cause())
                            + "; free that port, or set another under [listen] in replica.toml");
        }
        listening.add(binding.channel());
    }

    public int connections() {
        return accepted.size();
    }

    @Override
    public void close() {
        listening.close().awaitUninterruptibly();
        accepted.close().awaitUninterruptibly();
    }

    private void accept(Channel channel) {
        if (accepted.size() >= limits.connections() || handshakes.get() >= limits.handshakes()) {
            warnings.warn(
                    "full",
                    "the port for " + purpose
                            + " turns connections away: it is at its limit of connections or of handshakes");
            channel.close();
            return;
        }
        accepted.add(channel);
        pipeline.accept(channel);
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (tls != null) {
            handshakes.incrementAndGet();
            tls.handshakeFuture().addListener(done -> handshakes.decrementAndGet());
        }
    }
}
