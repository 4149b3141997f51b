package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Codec;
import io.nxbft.api.Context;
import io.nxbft.api.Service;
import io.nxbft.api.Snapshot;
import io.nxbft.api.TypedStateMachine;
import io.nxbft.sim.kit.TestFederation;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The application's snapshot and restore go wrong on one member, which says so while the others serve. */
class WrongSnapshotDrill {
    private static volatile String mischief = "";
    private static final ByteArrayOutputStream LOG = new ByteArrayOutputStream();
    static TestFederation federation;

    private static final class Machine extends TypedStateMachine<String, String> {
        private long count;

        Machine() {
            super(Codec.TEXT, Codec.TEXT);
        }

        @Override
        protected String apply(String command, Context context) {
            return Long.toString(++count);
        }

        @Override
        public Snapshot snapshot() {
            misbehave("snapshot");
            long captured = count;
            return out -> {
                misbehave("write");
                new DataOutputStream(out).writeLong(captured);
            };
        }

        @Override
        public void restore(InputStream in) throws IOException {
            misbehave("restore");
            count = new DataInputStream(in).readLong();
        }

        private static void misbehave(String call) {
            if (!Thread.currentThread().getName().contains("replica-2")) {
                return;
            }
            if (mischief.equals(call + " throws")) {
                throw new IllegalStateException("a mistake");
            }
            while (mischief.equals(call + " hangs")) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
            }
        }
    }

    @BeforeAll
    static void start() {
        federation =
                TestFederation.start(3, Service.of("counter", "1", Machine::new), "[application]", "patience_ms = 500");
    }

    @AfterAll
    static void stop() {
        mischief = "";
        federation.close();
    }

    @ParameterizedTest
    @CsvSource({
        "snapshot throws, threw java.lang.IllegalStateException in the snapshot",
        "snapshot hangs, does not return from the snapshot",
        "write hangs, does not return from the snapshot",
        "restore throws, threw java.lang.IllegalStateException in restoring",
        "restore hangs, does not return from restoring"
    })
    void theMemberNamesTheCallAndComesBackWhole(String fault, String said) throws Exception {
        mischief = fault;
        PrintStream realErr = System.err;
        LOG.reset();
        System.setErr(new PrintStream(LOG, true, StandardCharsets.UTF_8));
        try {
            count();
            // Not through Cli.ok, which would swallow what the replicas log meanwhile.
            assertThat(Main.run(new Main(), new String[] {
                        "snapshot",
                        "--dir",
                        federation.folder().resolve("replica-0").toString()
                    }))
                    .isZero();
            if (fault.startsWith("restore")) {
                federation.restart(2);
            }
            long untilNanos = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
            while (!federation.status(2).detail().contains(said)) {
                assertThat(System.nanoTime() - untilNanos)
                        .as(() -> federation.status(2).toString())
                        .isNegative();
                // Enough for further snapshots, since a writer that hangs holds the executor up only then.
                federation.client().execute(new byte[fault.startsWith("write") ? 500_000 : 1]);
                Thread.sleep(20);
            }
            assertThat(federation.status(2).isActive()).isFalse();
            while (fault.endsWith("hangs")
                    && !LOG.toString(StandardCharsets.UTF_8)
                            .matches("(?s).*does not return from [^\\n]*(\\n\\tat [^\\n]*)*misbehave.*")) {
                assertThat(System.nanoTime() - untilNanos)
                        .as("the log to say where it hangs")
                        .isNegative();
                Thread.sleep(20);
            }
            assertThat(federation.status(2).state()).isNotEqualTo("failed");
        } finally {
            System.setErr(realErr);
            mischief = "";
        }
        if (fault.endsWith("throws")) {
            federation.restart(2);
        }
        count();
        federation.awaitAgreement();
    }

    private static void count() {
        federation.client().execute(new byte[] {'x'});
    }
}
