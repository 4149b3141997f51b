package io.nxbft.lab.cost;

import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.nxbft.core.message.Wire;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Limits;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.connection.Connection;
import io.nxbft.net.connection.Dialer;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.MemberTrust;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.net.Listener;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** One frame that goes to and fro on the product's own TLS connections, with both ends on one thread. */
final class LinkEcho implements AutoCloseable {
    private static final long SPELL_MILLIS = 1000;

    private final LocalFederation files = new LocalFederation(LocalFederation.temporaryFolder());
    private final EventLoopGroup group = Transport.newGroup("echo", 1);
    private final AtomicLong hops = new AtomicLong();
    private final Listener listener;
    private final Dialer dialer;
    private volatile int bytes = 1;

    LinkEcho() {
        Charter charter = files.create(
                3,
                LocalFederation.freeBasePort(3),
                new Application("noop", "1"),
                AttestationPolicy.SOFTWARE,
                Limits.DEFAULT);
        Credentials credentials = Credentials.in(files.replica(0));
        MemberTrust trust = new MemberTrust(charter::members, CertificateSubject.Role.REPLICA);
        Tls accepting = new Tls(credentials.certificate(), credentials.key(), trust, true);
        Tls dialling = new Tls(credentials.certificate(), credentials.key(), trust, false);
        Address address = charter.members().get(0).peers();
        listener = new Listener(
                "the echo",
                group,
                ReplicaConfig.read(files.replica(0)).ports(),
                channel -> new End(channel, accepting, true).install());
        listener.bind(address);
        dialer = new Dialer(group.next(), address, channel -> new End(channel, dialling, false), cause -> {});
    }

    /** What sending and receiving a frame of this size cost together, in the best of four spells. */
    double nanos(int frameBytes) throws InterruptedException {
        bytes = frameBytes;
        double best = Double.MAX_VALUE;
        for (int spell = 0; spell < 4; spell++) {
            long before = hops.get();
            long startNanos = System.nanoTime();
            Thread.sleep(SPELL_MILLIS);
            best = Math.min(best, (double) (System.nanoTime() - startNanos) / (hops.get() - before));
        }
        return best;
    }

    @Override
    public void close() {
        dialer.stop();
        listener.close();
        group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
        LocalFederation.delete(files.folder());
    }

    private final class End extends Connection {
        private final boolean serves;

        End(Channel channel, Tls tls, boolean serves) {
            super(channel, tls, Wire.MAX_FRAME_BYTES);
            this.serves = serves;
        }

        @Override
        protected void onOpen(CertificateSubject holder) {
            if (serves) {
                send(new byte[1]);
            }
        }

        @Override
        protected void onFrame(byte[] content) {
            hops.incrementAndGet();
            send(content.length == bytes ? content : new byte[bytes]);
        }

        @Override
        protected void onClose(String cause) {}
    }
}
