package io.nxbft.server.clients;

import io.netty.channel.Channel;
import io.nxbft.api.Principal;
import io.nxbft.server.threads.Quota;

/**
 * Bounds the memory that connections hold for requests which have partly arrived, and for replies which are not being read.
 * A principal may hold as much as is left of its operator's part, so a newcomer always finds some.
 */
public final class BufferBudget {
    private static final long LIMIT_BYTES = 128 << 20;

    // So little is part of what any connection costs, and is not worth a lock.
    private static final int FREE_BYTES = 8 << 10;

    private final Quota held;

    BufferBudget(String member) {
        this.held = new Quota(member, 1);
    }

    /** Starts accounting for a connection, until it closes. */
    public Account open(Channel channel, Principal principal) {
        Account account = new Account(channel, principal);
        channel.closeFuture().addListener(closed -> account.set(0));
        return account;
    }

    private synchronized boolean change(Principal principal, long bytes) {
        if (bytes > 0) {
            return held.take(principal, bytes, LIMIT_BYTES);
        }
        held.release(principal, -bytes);
        return true;
    }

    /** One connection's part. It is used on that connection's thread. */
    public final class Account {
        private final Channel channel;
        private final Principal principal;
        private long bytes;

        private Account(Channel channel, Principal principal) {
            this.channel = channel;
            this.principal = principal;
        }

        /** Notes what the connection holds now, besides its unsent replies. If that is too much, the caller closes it. */
        public boolean holds(long incomingBytes) {
            long unsent = channel.isWritable()
                    ? channel.config().getWriteBufferHighWaterMark() - channel.bytesBeforeUnwritable()
                    : channel.config().getWriteBufferLowWaterMark() + channel.bytesBeforeWritable();
            long all = incomingBytes + unsent;
            return !channel.isActive() || set(all > FREE_BYTES ? all : 0);
        }

        private boolean set(long now) {
            boolean fits = now == bytes || change(principal, now - bytes);
            bytes = fits ? now : bytes;
            return fits;
        }
    }
}
