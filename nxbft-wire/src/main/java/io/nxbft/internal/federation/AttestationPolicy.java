package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.util.List;
import java.util.Locale;

/**
 * The enclaves that a federation admits.
 *
 * @param measurements the allowed enclave code; unused on the software platform, which cannot prove any
 * @param tcbStates the allowed states of the hardware's firmware, by Intel's names
 * @param root the DER certificate that hardware evidence must lead to
 */
public record AttestationPolicy(Kind platform, List<Digest> measurements, List<String> tcbStates, Bytes root)
        implements Encodable {
    public static final AttestationPolicy SOFTWARE =
            new AttestationPolicy(Kind.SOFTWARE, List.of(), List.of(), Bytes.EMPTY);

    private static final int MAX_ENTRIES = 16;
    private static final int MAX_ROOT_BYTES = 4096;

    /** What an enclave runs on. */
    public enum Kind {
        SOFTWARE,
        SGX;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public AttestationPolicy {
        measurements = List.copyOf(measurements);
        tcbStates = List.copyOf(tcbStates);
        if (Math.max(measurements.size(), tcbStates.size()) > MAX_ENTRIES || root.length() > MAX_ROOT_BYTES) {
            throw new IllegalArgumentException("a policy takes up to 16 measurements, 16 TCB states and a 4 KiB root");
        }
        List<Boolean> given = List.of(!measurements.isEmpty(), !tcbStates.isEmpty(), root.length() > 0);
        if (given.contains(platform == Kind.SOFTWARE)) {
            throw new IllegalArgumentException(
                    "sgx needs measurements, TCB states and a root, and software takes none");
        }
    }

    public static AttestationPolicy decode(Decoder in) {
        return new AttestationPolicy(
                in.constant(Kind.values()),
                in.list(MAX_ENTRIES, Digest::decode),
                in.list(MAX_ENTRIES, state -> state.text(64)),
                Bytes.decode(in, MAX_ROOT_BYTES));
    }

    @Override
    public void encode(Encoder out) {
        out.constant(platform).list(measurements).texts(tcbStates).put(root);
    }
}
