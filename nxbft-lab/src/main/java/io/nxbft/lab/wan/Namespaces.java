package io.nxbft.lab.wan;

import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Member;
import io.nxbft.lab.tools.Pause;
import io.nxbft.lab.tools.Programs;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.OperatorFolder;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * A network namespace for each member. Members reach each other through the relay, which delays and caps their packets. This
 * process reaches each of them directly, so a client is always near its member. The namespaces have no names, and vanish with
 * their processes.
 */
public final class Namespaces implements AutoCloseable {
    // More than a second of what the processors can send, so no buffer is the limit.
    private static final String TCP_BUFFER_BYTES = "4096 131072 134217728";

    private static final int QUIET_PACKETS = 150;

    /** What the relay did since it was last asked. Lateness is how long after their time packets were delivered, on average. */
    public record Carried(long packets, long dropped, long lateMicros) {}

    private final List<LineProcess> holders = new ArrayList<>();
    private final LineProcess relay;
    private int nextPort = 7400;

    /** This process must be {@linkplain Isolation isolated}. */
    public Namespaces(int members) {
        if (!Isolation.isInside()
                || !Programs.run(List.of("ip", "-oneline", "address")).isEmpty()) {
            throw new IllegalStateException("the lab builds networks only in an empty namespace of its own");
        }
        Programs.run(List.of("ip", "link", "set", "lo", "up"));
        relay = startRelay(members);
        for (int member = 0; member < members; member++) {
            addHost(member);
        }
    }

    /** Where the other members reach this one. */
    public static String peerHost(int member) {
        return "10.77.0." + (member + 1);
    }

    /** Makes an operator's folder with addresses in its namespace. Several federations may share the namespaces. */
    public Member addOperator(LocalFederation files, int member) {
        int port = nextPort;
        nextPort += LocalFederation.PORTS_PER_REPLICA;
        IntFunction<Address> near = offset -> new Address(nearHost(member, 2), port + offset);
        return new OperatorFolder(files.replica(member))
                .create(
                        "replica-" + member,
                        new Address(peerHost(member), port),
                        near.apply(1),
                        near.apply(2),
                        near.apply(3));
    }

    /** The words that run a command in a member's namespace. */
    public List<String> enter(int member) {
        return List.of(
                "nsenter",
                "--net",
                "--target",
                Long.toString(holders.get(member).process().pid()));
    }

    /** Connections that are open keep what they have learnt of the old links, so open new ones. */
    public void set(Links links) {
        for (int from = 0; from < holders.size(); from++) {
            for (int to = 0; to < holders.size(); to++) {
                relay.ask("delay " + from + " " + to + " " + 500 * links.rttMillis(from, to));
            }
        }
        relay.ask("uplink " + links.uplinkMegabits());
    }

    public Carried carried() {
        long[] numbers = Stream.of(relay.ask("report").split(" "))
                .mapToLong(Long::parseLong)
                .toArray();
        return new Carried(numbers[0], numbers[1], numbers[2]);
    }

    /** Waits, for a minute at most, until the links carry little more than heartbeats. */
    public void awaitQuiet() {
        carried();
        for (int tries = 0; tries < 200; tries++) {
            Pause.seconds(0.3);
            if (carried().packets() < QUIET_PACKETS) {
                return;
            }
        }
    }

    /** Its time includes the receiving side of TCP, which the kernel runs when a packet is delivered. */
    public ProcessHandle relay() {
        return relay.process();
    }

    public String congestionControl() {
        return inside(0, "sysctl", "-n", "net.ipv4.tcp_congestion_control");
    }

    @Override
    public void close() {
        relay.close();
        holders.forEach(LineProcess::close);
    }

    private static String nearHost(int member, int end) {
        return "10.78." + member + "." + end;
    }

    private static LineProcess startRelay(int members) {
        Path folder = LocalFederation.temporaryFolder();
        try (InputStream source = Objects.requireNonNull(Namespaces.class.getResourceAsStream("relay.c"))) {
            Files.copy(source, folder.resolve("relay.c"));
            String program = folder.resolve("relay").toString();
            Programs.run(List.of("cc", "-O2", "-o", program, program + ".c"));
            LineProcess started = new LineProcess("the relay", List.of(program, Integer.toString(members)));
            started.hear();
            return started;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            LocalFederation.delete(folder);
        }
    }

    private void addHost(int member) {
        LineProcess holder = new LineProcess("a namespace", List.of("unshare", "--net", "cat"));
        holders.add(holder);
        // The echo shows that the namespace exists.
        holder.ask("");
        String script = """
            set -e
            ip link set wan$MEMBER netns $PID
            ip link add near$MEMBER type veth peer name near netns $PID
            ip address add $HERE/24 dev near$MEMBER
            ip link set near$MEMBER up
            nsenter --net --target $PID ip -batch - <<END
            link set lo up
            address add $THERE/24 dev near
            link set near up
            address add $PEER/24 dev wan$MEMBER
            link set wan$MEMBER txqueuelen 10000 up
            END
            """;
        Programs.run(List.of(
                "env",
                "MEMBER=" + member,
                "PID=" + holder.process().pid(),
                "HERE=" + nearHost(member, 1),
                "THERE=" + nearHost(member, 2),
                "PEER=" + peerHost(member),
                "sh",
                "-c",
                script));
        inside(
                member,
                "sysctl",
                "-w",
                "net.ipv4.tcp_rmem=" + TCP_BUFFER_BYTES,
                "net.ipv4.tcp_wmem=" + TCP_BUFFER_BYTES,
                "net.ipv4.tcp_slow_start_after_idle=0",
                "net.ipv4.tcp_no_metrics_save=1");
    }

    private String inside(int member, String... command) {
        return Programs.run(
                Stream.concat(enter(member).stream(), Stream.of(command)).toList());
    }
}
