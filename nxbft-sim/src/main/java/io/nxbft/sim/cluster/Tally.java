package io.nxbft.sim.cluster;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Context;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** The built-in application. Each result depends on all earlier commands and their context, and some commands throw. */
public final class Tally implements StateMachine {
    public static final byte REFUSE = 1;
    public static final byte THROW = 2;

    private final long[] cells = new long[32];
    private long sum;

    public static byte[] command(RandomGenerator random) {
        byte[] command = new byte[1 + random.nextInt(60)];
        random.nextBytes(command);
        command[0] = (byte) random.nextInt(20);
        return command;
    }

    /** Some are so large that a few fill a vertex, a member's window in the DAG, or its room for admission. */
    public static byte[] bulkyCommand(RandomGenerator random) {
        byte[] command = command(random);
        return random.nextInt(4) > 0
                ? command
                : Arrays.copyOf(command, StateMachine.MAX_BYTES / 4 - random.nextInt(100_000));
    }

    @Override
    public byte[] execute(ByteBuffer command, Context context) {
        byte kind = command.get(0);
        sum = 31 * sum
                + command.hashCode()
                + context.position()
                + context.time().toEpochMilli();
        cells[Math.floorMod(sum, cells.length)] +=
                sum + context.principal().name().hashCode();
        if (kind == REFUSE) {
            throw new CommandFailedException("refused at position " + context.position());
        }
        if (kind == THROW) {
            throw new IllegalStateException("a bug in the application");
        }
        return new Encoder().i64(sum).toBytes();
    }

    @Override
    public Snapshot snapshot() {
        Encoder state = new Encoder().i64(sum);
        Arrays.stream(cells).forEach(state::i64);
        return out -> out.write(state.toBytes());
    }

    @Override
    public void restore(InputStream in) throws IOException {
        Decoder state = new Decoder(in.readAllBytes());
        sum = state.i64();
        Arrays.setAll(cells, unused -> state.i64());
    }
}
