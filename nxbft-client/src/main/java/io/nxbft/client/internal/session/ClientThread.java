package io.nxbft.client.internal.session;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.util.concurrent.Future;
import io.nxbft.net.connection.Transport;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * A thread that clients run on, with one timer for all of them. A process's first few clients have one each, so that they
 * cannot hold each other up. All further ones share a few more, however many they are.
 */
final class ClientThread {
    static final long BUSY_TICK_MILLIS = 10;

    private static final long IDLE_TICK_MILLIS = 1000;
    private static final int MAX_UNSHARED = 4;
    private static final int MAX_SHARED =
            Math.max(1, Math.min(8, Runtime.getRuntime().availableProcessors() / 2));
    private static final List<ClientThread> UNSHARED = new ArrayList<>();
    private static final List<ClientThread> SHARED = new ArrayList<>();

    /** A client, as its thread sees it. */
    interface Tenant {
        /** Returns whether it has requests in flight, and so wants to be called again soon. */
        boolean tick();
    }

    private final EventLoopGroup group = Transport.newGroup("nxbft-client", 1);
    private final EventLoop loop = group.next();
    private final Set<Tenant> busy = new LinkedHashSet<>();
    private int users;
    private boolean ticking;

    private ClientThread() {}

    static synchronized ClientThread acquire() {
        ClientThread thread;
        if (UNSHARED.size() < MAX_UNSHARED || SHARED.size() < MAX_SHARED) {
            thread = new ClientThread();
            (UNSHARED.size() < MAX_UNSHARED ? UNSHARED : SHARED).add(thread);
        } else {
            thread = Collections.min(SHARED, Comparator.comparingInt(shared -> shared.users));
        }
        thread.users++;
        return thread;
    }

    /** The last user ends the thread, after what it has been given to do. */
    void release() {
        synchronized (ClientThread.class) {
            if (--users > 0) {
                return;
            }
            UNSHARED.remove(this);
            SHARED.remove(this);
        }
        group.shutdownGracefully(0, 2, TimeUnit.SECONDS);
        if (!loop.inEventLoop()) {
            group.terminationFuture().awaitUninterruptibly();
        }
    }

    EventLoop loop() {
        return loop;
    }

    /** Calls the tenant once a second until the result is cancelled. */
    Future<?> tickSlowly(Tenant tenant) {
        return loop.scheduleWithFixedDelay(tenant::tick, IDLE_TICK_MILLIS, IDLE_TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Calls the tenant often, for as long as it is busy. It is called on this thread. */
    void tickQuickly(Tenant tenant) {
        busy.add(tenant);
        if (!ticking) {
            ticking = true;
            loop.schedule(this::tick, BUSY_TICK_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private void tick() {
        ticking = false;
        List<Tenant> due = List.copyOf(busy);
        busy.clear();
        for (Tenant tenant : due) {
            if (tenant.tick()) {
                tickQuickly(tenant);
            }
        }
    }
}
