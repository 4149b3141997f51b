package io.nxbft.lab.wan;

import io.nxbft.cli.load.ProcessorUse;
import io.nxbft.cli.process.Processes;
import io.nxbft.lab.tools.Pause;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the links themselves allow: bare TCP from one member to two others, as a leader of three sends. */
public final class LinkProbe implements AutoCloseable {
    private static final int PORT = 7399;
    private static final int MEMBERS = 3;
    private static final int PINGS = 7;
    private static final byte ECHO = 1;

    /** The rate is what each of the two receives. */
    public record Capacity(double rttMillis, double bytesPerSecond, double relayCores, Namespaces.Carried carried) {}

    private final Namespaces network;
    private final List<LineProcess> ends;

    public LinkProbe(Namespaces network) {
        this.network = network;
        this.ends = IntStream.range(0, MEMBERS)
                .mapToObj(member -> new LineProcess(
                        "the probe",
                        Stream.of(
                                        network.enter(member),
                                        Processes.java(List.of("-Xmx64m")),
                                        List.of(LinkProbe.class.getName(), Namespaces.peerHost(member)))
                                .flatMap(List::stream)
                                .toList()))
                .toList();
        ends.forEach(LineProcess::hear);
    }

    public Capacity measure(Links links, double seconds) {
        network.set(links);
        double rttMillis = Double.parseDouble(ends.get(0).ask("ping"));
        ends.get(0).ask("send");
        // TCP doubles its window with each round trip.
        Pause.seconds(0.5 + 0.016 * links.longestRttMillis());
        network.carried();
        ProcessorUse relay = new ProcessorUse(List.of(network.relay()));
        long startNanos = System.nanoTime();
        long before = received();
        Pause.seconds(seconds);
        double rate = (received() - before) * 1e9 / (System.nanoTime() - startNanos) / (MEMBERS - 1);
        Capacity capacity = new Capacity(rttMillis, rate, relay.cores(), network.carried());
        ends.get(0).ask("stop");
        // What is under way must not queue before the next measurement.
        Pause.seconds(0.5 + 0.004 * links.longestRttMillis());
        return capacity;
    }

    @Override
    public void close() {
        ends.forEach(LineProcess::close);
    }

    private long received() {
        return ends.stream()
                .skip(1)
                .mapToLong(end -> Long.parseLong(end.ask("count")))
                .sum();
    }

    /** One end, in a member's namespace. Its argument is its own address. */
    public static void main(String[] arguments) throws IOException {
        AtomicLong received = new AtomicLong();
        ServerSocketChannel server = ServerSocketChannel.open().bind(new InetSocketAddress(arguments[0], PORT));
        inBackground(() -> {
            while (true) {
                SocketChannel accepted = server.accept();
                inBackground(() -> receive(accepted, received));
            }
        });
        System.out.println("ready");
        List<SocketChannel> sending = new ArrayList<>();
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            for (int member = 1; line.equals("send") && member < MEMBERS; member++) {
                SocketChannel channel = connect(member);
                sending.add(channel);
                inBackground(() -> {
                    ByteBuffer zeros = ByteBuffer.allocateDirect(1 << 20);
                    while (true) {
                        channel.write(zeros.clear());
                    }
                });
            }
            while (line.equals("stop") && !sending.isEmpty()) {
                sending.remove(0).close();
            }
            System.out.println(line.equals("ping") ? Double.toString(ping()) : Long.toString(received.get()));
        }
    }

    private static SocketChannel connect(int member) throws IOException {
        // Without lingering, what is unsent at the close is not sent.
        return SocketChannel.open(new InetSocketAddress(Namespaces.peerHost(member), PORT))
                .setOption(StandardSocketOptions.TCP_NODELAY, true)
                .setOption(StandardSocketOptions.SO_LINGER, 0);
    }

    private static double ping() throws IOException {
        long[] nanos = new long[PINGS];
        try (SocketChannel channel = connect(1)) {
            for (int i = 0; i < PINGS; i++) {
                long startNanos = System.nanoTime();
                channel.write(ByteBuffer.wrap(new byte[] {ECHO}));
                channel.read(ByteBuffer.allocate(1));
                nanos[i] = System.nanoTime() - startNanos;
            }
        }
        Arrays.sort(nanos);
        return nanos[PINGS / 2] / 1e6;
    }

    private static void receive(SocketChannel channel, AtomicLong received) throws IOException {
        try (channel) {
            ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 20);
            while (channel.read(buffer.clear()) > 0) {
                received.addAndGet(buffer.position());
                if (buffer.get(0) == ECHO) {
                    channel.write(buffer.flip());
                }
            }
        }
    }

    private interface SocketWork {
        void run() throws IOException;
    }

    private static void inBackground(SocketWork work) {
        Thread thread = new Thread(() -> {
            try {
                work.run();
            } catch (IOException e) {
                // Closing the connection is how a measurement ends.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }
}
