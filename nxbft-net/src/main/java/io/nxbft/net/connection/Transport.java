package io.nxbft.net.connection;

import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.nxbft.net.config.Failures;

/** Netty on epoll where that loads, and on NIO elsewhere or with {@code -Dnxbft.native=false}. */
public final class Transport {
    public static final boolean NATIVE_ALLOWED = Boolean.parseBoolean(System.getProperty("nxbft.native", "true"));

    private static final boolean EPOLL = NATIVE_ALLOWED && hasEpoll();

    private Transport() {}

    // Netty 4.2 deprecates these groups, but what replaces them is not in 4.1, which an application may have chosen.
    @SuppressWarnings("deprecation")
    public static EventLoopGroup newGroup(String name, int threads) {
        DefaultThreadFactory factory = new DefaultThreadFactory(name, true);
        return EPOLL
                ? new io.netty.channel.epoll.EpollEventLoopGroup(threads, factory)
                : new io.netty.channel.nio.NioEventLoopGroup(threads, factory);
    }

    public static Class<? extends Channel> channel() {
        return EPOLL ? EpollSocketChannel.class : NioSocketChannel.class;
    }

    public static Class<? extends ServerChannel> serverChannel() {
        return EPOLL ? EpollServerSocketChannel.class : NioServerSocketChannel.class;
    }

    public static void tune(Channel channel) {
        channel.config().setAllocator(PooledByteBufAllocator.DEFAULT);
        channel.config().setOption(ChannelOption.TCP_NODELAY, true);
        channel.config()
                .setRecvByteBufAllocator(
                        new AdaptiveRecvByteBufAllocator(2048, 16 << 10, 256 << 10).maxMessagesPerRead(8));
    }

    /** What went wrong, in our words. */
    public static String describe(Throwable failure) {
        return Failures.describe(failure);
    }

    // An application that names only some of Netty's jars can end
    // up with epoll from one line and the rest from the other.
    private static boolean hasEpoll() {
        try {
            return hasClass("io.netty.channel.IoHandler") == hasClass("io.netty.channel.epoll.EpollIoHandler")
                    && Epoll.isAvailable();
        } catch (LinkageError e) {
            return false;
        }
    }

    private static boolean hasClass(String name) {
        try {
            Class.forName(name, false, Transport.class.getClassLoader());
            return true;
        } catch (ClassNotFoundException e) {
            return false;
        }
    }
}
