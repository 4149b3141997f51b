package io.nxbft.server.net;

import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.ssl.SslHandler;
import io.nxbft.server.config.ReplicaConfig;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Lets new connections wait their turn. A handshake costs as much as a hundred requests, on the threads that serve
 * everybody, so when thousands come back at once they are taken at a steady rate.
 */
final class HandshakeQueue {
    private static final long STEP_MILLIS = 5;
    private static final int BURST = 32;

    // The other side gives up after ten seconds, and a handshake that starts later than that is wasted.
    private static final int MAX_WAIT_SECONDS = 4;

    private record Waiting(Channel channel, long sinceNanos) {}

    private final EventLoopGroup group;
    private final ReplicaConfig.Ports limits;
    private final Consumer<Channel> pipeline;
    private final Deque<Waiting> waiting = new ArrayDeque<>();
    private double allowance = BURST;
    private long refilledAtNanos = System.nanoTime();
    private int underWay;
    private boolean stepDue;

    HandshakeQueue(EventLoopGroup group, ReplicaConfig.Ports limits, Consumer<Channel> pipeline) {
        this.group = group;
        this.limits = limits;
        this.pipeline = pipeline;
    }

    /** Starts on the connection now or later, unless too many wait. It is called on the connection's thread. */
    boolean offer(Channel channel) {
        synchronized (this) {
            if (!waiting.isEmpty() || !takeTurn(BURST)) {
                if (waiting.size() >= (long) MAX_WAIT_SECONDS * limits.handshakesPerSecond()) {
                    return false;
                }
                channel.config().setAutoRead(false);
                waiting.add(new Waiting(channel, System.nanoTime()));
                stepLater();
                return true;
            }
        }
        start(channel);
        return true;
    }

    private synchronized void step() {
        stepDue = false;
        // A step that comes late makes up for little, so a thread that is short of time spends less of it here.
        double perStep = Math.max(1, 2e-3 * STEP_MILLIS * limits.handshakesPerSecond());
        long staleNanos = System.nanoTime() - TimeUnit.SECONDS.toNanos(MAX_WAIT_SECONDS);
        for (Waiting next = waiting.peek(); next != null; next = waiting.peek()) {
            Channel channel = next.channel;
            if (next.sinceNanos - staleNanos < 0) {
                // The machine is slower than the rate, and without this every handshake would start too late to finish.
                channel.close();
            } else if (channel.isOpen()) {
                if (!takeTurn(perStep)) {
                    break;
                }
                channel.eventLoop().execute(() -> start(channel));
            }
            waiting.remove();
        }
        stepLater();
    }

    private void stepLater() {
        if (!stepDue && !waiting.isEmpty() && !group.isShuttingDown()) {
            stepDue = true;
            group.schedule(this::step, STEP_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private boolean takeTurn(double mostSaved) {
        long now = System.nanoTime();
        allowance = Math.min(mostSaved, allowance + (now - refilledAtNanos) * 1e-9 * limits.handshakesPerSecond());
        refilledAtNanos = now;
        if (allowance < 1 || underWay >= limits.handshakes()) {
            return false;
        }
        allowance--;
        underWay++;
        return true;
    }

    private void start(Channel channel) {
        if (channel.isOpen()) {
            channel.config().setAutoRead(true);
            pipeline.accept(channel);
        }
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (tls == null) {
            finish();
        } else {
            tls.handshakeFuture().addListener(done -> finish());
        }
    }

    private synchronized void finish() {
        underWay--;
    }
}
