package io.nxbft.core.dag;

import io.nxbft.core.message.SignedVertex;
import java.util.HashMap;
import java.util.Map;

/** Bounds what each sender can make this member keep, so that a flood crowds out only the sender's own vertices. */
public final class Allowance {
    private static final long TOTAL_BYTES = 24 << 20;

    private final long perSenderBytes;
    private final Map<String, Long> used = new HashMap<>();

    public Allowance(int members) {
        perSenderBytes = Math.max(SignedVertex.MAX_BYTES + 4096, TOTAL_BYTES / members);
    }

    boolean fits(String sender, SignedVertex vertex) {
        return used.getOrDefault(sender, 0L) + vertex.weight() <= perSenderBytes;
    }

    public boolean take(String sender, SignedVertex vertex) {
        boolean fits = fits(sender, vertex);
        if (fits) {
            used.merge(sender, (long) vertex.weight(), Long::sum);
        }
        return fits;
    }

    public void release(String sender, SignedVertex vertex) {
        used.merge(sender, (long) -vertex.weight(), Long::sum);
    }
}
