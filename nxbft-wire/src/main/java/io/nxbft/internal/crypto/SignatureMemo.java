package io.nxbft.internal.crypto;

import java.util.HashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * For a thread that plays many members, as the simulator's does. It remembers each verdict, so that no signature is worked
 * through twice, and counts the checks that separate members would have paid for. It never changes a verdict.
 */
public final class SignatureMemo {
    private static final ThreadLocal<@Nullable SignatureMemo> CURRENT = new ThreadLocal<>();

    private record Question(VerifyingKey key, Digest message, Signature signature) {}

    private final Map<Question, Boolean> verdicts = new HashMap<>();
    private long checks;

    /** Runs the action with this memo in force on the caller's thread. */
    public <T> T during(Supplier<T> action) {
        SignatureMemo outer = CURRENT.get();
        CURRENT.set(this);
        try {
            return action.get();
        } finally {
            CURRENT.set(outer);
        }
    }

    /** How often it was asked about a signature that did not carry its own verdict. */
    public long checks() {
        return checks;
    }

    static void noteMade(VerifyingKey key, Digest message, Signature signature) {
        SignatureMemo memo = CURRENT.get();
        if (memo != null) {
            memo.verdicts.put(new Question(key, message, signature), true);
        }
    }

    static boolean check(VerifyingKey key, Digest message, Signature signature, BooleanSupplier work) {
        SignatureMemo memo = CURRENT.get();
        if (memo == null) {
            return work.getAsBoolean();
        }
        memo.checks++;
        return memo.verdicts.computeIfAbsent(new Question(key, message, signature), unused -> work.getAsBoolean());
    }
}
