package io.nxbft.net.connection;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.nxbft.internal.federation.Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Keeps one connection to an address open for as long as it is wanted.  */
public final class Dialer {
    private static final long FIRST_PAUSE_MILLIS = 20;
    private static final long MAX_PAUSE_MILLIS = 400;
    private static final long STABLE_MILLIS = 2000;
    private static final int CONNECT_MILLIS = 3000;

    // Looking up a name blocks. Each dialer has at most one look-up under way, which bounds these threads.
    private static final ExecutorService RESOLVER =
            Executors.newCachedThreadPool(new DefaultThreadFactory("nxbft-resolver", true));

    private final EventLoop loop;
    private final Address address;
    private final Function<Channel, Connection> connections;
    private final Consumer<String> onFailure;
    private @Nullable Channel channel;
    private long pauseMillis = FIRST_PAUSE_MILLIS;
    private int attempts;
    private volatile boolean stopped;

    /** Starts dialling. {@code onFailure} hears why an attempt did not even connect. */
    public Dialer(
            EventLoop loop, Address address, Function<Channel, Connection> connections, Consumer<String> onFailure) {
        this.loop = loop;
        this.address = address;
        this.connections = connections;
        this.onFailure = onFailure;
        resolve();
    }

    public Address address() {
        return address;
    }

    /** May be called from any thread. */
    public void stop() {
        stopped = true;
        loop.execute(() -> {
            if (channel != null) {
                channel.close();
            }
        });
    }

    // The name is looked up on every attempt, since a member may come back somewhere else.
    private void resolve() {
        RESOLVER.execute(() -> {
            Runnable next;
            try {
                InetAddress[] found = InetAddress.getAllByName(address.host());
                next = () -> connect(found[Math.floorMod(attempts++, found.length)]);
            } catch (UnknownHostException e) {
                next = () -> failed("the name " + address.host() + " is not known");
            }
            try {
                loop.execute(next);
            } catch (RejectedExecutionException e) {
                // The loop has shut down meanwhile, and this dialer with it.
            }
        });
    }

    private void connect(InetAddress host) {
        if (stopped || loop.isShuttingDown()) {
            return;
        }
        long startedNanos = System.nanoTime();
        ChannelFuture attempt = new Bootstrap()
                .group(loop)
                .channel(Transport.channel())
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
                .handler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel opened) {
                        connections.apply(opened).install();
                    }
                })
                .connect(new InetSocketAddress(host, address.port()));
        channel = attempt.channel();
        attempt.addListener(connected -> {
            if (!connected.isSuccess()) {
                failed(Transport.describe(connected.cause()));
                return;
            }
            attempt.channel().closeFuture().addListener(closed -> {
                boolean wasStable = System.nanoTime() - startedNanos > TimeUnit.MILLISECONDS.toNanos(STABLE_MILLIS);
                pauseMillis = wasStable ? FIRST_PAUSE_MILLIS : pauseMillis;
                again();
            });
        });
    }

    private void failed(String cause) {
        if (!stopped) {
            onFailure.accept(cause);
        }
        again();
    }

    private void again() {
        if (!stopped && !loop.isShuttingDown()) {
            loop.schedule(this::resolve, pauseMillis, TimeUnit.MILLISECONDS);
            pauseMillis = Math.min(MAX_PAUSE_MILLIS, 2 * pauseMillis);
        }
    }
}
