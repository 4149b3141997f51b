package io.nxbft.cli;

import io.nxbft.api.Codec;
import io.nxbft.api.Context;
import io.nxbft.api.MetricSink;
import io.nxbft.api.Principal;
import io.nxbft.api.Service;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.api.TypedStateMachine;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Counts its commands, and then goes wrong in whatever way each says. The count shows a command that half ran. */
public final class Mischief implements Service {
    /** Hanging commands return once this is counted down. */
    static final CountDownLatch RELEASE = new CountDownLatch(1);

    @Override
    public String name() {
        return "mischief";
    }

    @Override
    public Set<String> versions() {
        return Set.of("1");
    }

    @Override
    public StateMachine create() {
        return new Machine();
    }

    private static final class Machine extends TypedStateMachine<String, String> {
        private final List<byte[]> hoard = new ArrayList<>();
        private long count;
        private boolean unwritable;

        Machine() {
            super(Codec.TEXT, Codec.TEXT);
        }

        @Override
        protected String apply(String command, Context context) {
            count++;
            unwritable |= command.equals("unwritable");
            return misbehave(command);
        }

        @Override
        protected String read(String query, Context context) {
            return misbehave(query);
        }

        @Override
        protected void validate(String command, Principal principal) {
            if (command.startsWith("check ")) {
                misbehave(command.substring("check ".length()));
            }
        }

        @Override
        public void reportMetrics(MetricSink metrics) {
            metrics.counter("commands", "Commands that have run.", (double) count, "kind", "any");
            metrics.gauge("hoard", "Arrays that are kept.", hoard.size());
        }

        @Override
        public Snapshot snapshot() {
            long captured = count;
            boolean fails = unwritable;
            Thread.currentThread().interrupt();
            return out -> {
                if (fails) {
                    throw new NoClassDefFoundError("a/Serializer");
                }
                Thread.currentThread().interrupt();
                new DataOutputStream(out).writeLong(captured);
            };
        }

        @Override
        public void restore(InputStream in) throws IOException {
            Thread.currentThread().interrupt();
            count = new DataInputStream(in).readLong();
        }

        // "WHAT unless MEMBER" and "WHAT on MEMBER" choose the replicas, which are told by the names of their threads.
        private String misbehave(String command) {
            String[] words = command.split(" ", 4);
            boolean spared = words.length == 3
                    && Thread.currentThread().getName().contains(words[2]) == words[1].equals("unless");
            switch (spared ? "" : words[0]) {
                case "throw" -> throw new IllegalStateException("a mistake");
                case "allocate" -> hoard.add(new byte[Integer.MAX_VALUE]);
                case "hoard" -> Stream.generate(() -> new byte[1 << 20]).forEach(hoard::add);
                case "link" -> throw new NoClassDefFoundError("a/Missing");
                case "recurse" -> descend(Long.MAX_VALUE);
                case "nested" -> descend(command.length());
                case "interrupt" -> Thread.currentThread().interrupt();
                case "hang" -> hang();
                default -> {}
            }
            return switch (spared ? "" : words[0]) {
                case "differ" -> Thread.currentThread().getName();
                case "large" -> "x".repeat(1 << 20);
                default -> Long.toString(count);
            };
        }

        private static long descend(long depth) {
            return depth == 0 ? 0 : 1 + descend(depth - 1);
        }

        private static void hang() {
            while (RELEASE.getCount() > 0) {
                Thread.interrupted();
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
            }
        }
    }
}
