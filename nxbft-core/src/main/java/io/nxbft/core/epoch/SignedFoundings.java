package io.nxbft.core.epoch;

import io.nxbft.core.host.Outbox;
import io.nxbft.core.host.Stored;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.crypto.Digest;
import java.util.ArrayList;
import java.util.List;

/**
 * The foundings whose first record this member has signed. A faulty member can hide the certificate of an attempt that
 * the others gave up, so any of these may still give way to a later one. No other founding ever does.
 */
final class SignedFoundings {
    private static final String BLOB = "foundings";
    private static final int KEPT = 1024;

    private final Outbox out;
    private final List<Digest> signed = new ArrayList<>();

    SignedFoundings(Outbox out, Stored stored) {
        this.out = out;
        byte[] blob = stored.blobs().get(BLOB);
        if (blob != null) {
            signed.addAll(Decoder.whole(blob, in -> in.list(KEPT, Digest::decode)));
        }
    }

    boolean contains(Digest founding) {
        return signed.contains(founding);
    }

    void add(Digest founding) {
        if (signed.size() == KEPT) {
            signed.remove(0);
        }
        signed.add(founding);
        out.store(BLOB, content -> content.list(signed));
    }
}
