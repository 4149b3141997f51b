package io.nxbft.server.peer;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.WriteBufferWaterMark;
import io.nxbft.core.message.Wire;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Charter;
import io.nxbft.net.config.Differences;
import io.nxbft.net.connection.Connection;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.Tls;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** One connection to one peer. Frames are decoded, hashed and verified here, off the protocol's thread. */
final class PeerLink extends Connection {
    // The network bounds the queue itself, and only reads its size from these marks.
    private static final WriteBufferWaterMark UNBOUNDED =
            new WriteBufferWaterMark(Integer.MAX_VALUE, Integer.MAX_VALUE);
    // A flood of small vertices must not keep this thread from the other links. The core checks the rest.
    private static final int CHECKS_PER_READ = 32;

    private final Tls tls;
    private final PeerNetwork network;
    private final @Nullable String dialled;
    private String peer = "";
    private boolean greeted;
    private int framesInRead;
    private @Nullable Long refusedAtNanos;
    private volatile long heardAtNanos = System.nanoTime();

    PeerLink(Channel channel, Tls tls, PeerNetwork network, @Nullable String dialled) {
        super(channel, tls, Wire.MAX_FRAME_BYTES);
        this.tls = tls;
        this.network = network;
        this.dialled = dialled;
        channel.config().setWriteBufferWaterMark(UNBOUNDED);
    }

    String peer() {
        return peer;
    }

    long queuedBytes() {
        return Integer.MAX_VALUE - channel().bytesBeforeUnwritable();
    }

    long silentNanos() {
        return System.nanoTime() - heardAtNanos;
    }

    /** Notes that another link was refused for this one, and returns whether this was heard since an earlier refusal. */
    boolean outlivesRefusal() {
        if (refusedAtNanos == null) {
            refusedAtNanos = System.nanoTime();
        }
        return heardAtNanos - refusedAtNanos > 0;
    }

    /** Whether its certificate still holds, now that the members may have changed. Only its own thread may ask. */
    boolean isStillTrusted() {
        try {
            return channel().isActive()
                    && tls.identify(channel()).principal().operator().equals(peer);
        } catch (GeneralSecurityException | SSLException e) {
            return false;
        }
    }

    void setReading(boolean reading) {
        if (reading != channel().config().isAutoRead()) {
            heardAtNanos = System.nanoTime();
            channel().config().setAutoRead(reading);
        }
    }

    @Override
    protected void onOpen(CertificateSubject holder) {
        peer = holder.principal().operator();
        if (dialled != null && !dialled.equals(peer)) {
            close("the address of " + dialled + " is answered by " + peer);
        } else {
            send(new Encoder().u8(Wire.VERSION).put(network.founding()).toBytes());
            network.expectGreeting(this, () -> greeted);
        }
    }

    @Override
    protected void onFrame(byte[] content) {
        if (greeted) {
            network.received(peer, Wire.decode(content), content.length, ++framesInRead <= CHECKS_PER_READ);
            return;
        }
        Charter theirs = Decoder.whole(content, in -> {
            in.version("its peer protocol", Wire.VERSION);
            return Charter.decode(in);
        });
        if (theirs.equals(network.founding())) {
            greeted = true;
            network.opened(this);
        } else {
            close("the federation files differ: "
                    + Differences.between(network.founding(), "this member's", theirs, peer + "'s"));
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        heardAtNanos = System.nanoTime();
        framesInRead = 0;
        network.readAll(this);
    }

    @Override
    protected void onClose(String cause) {
        network.closed(this, peer.isEmpty() ? dialled : peer, cause);
    }
}
