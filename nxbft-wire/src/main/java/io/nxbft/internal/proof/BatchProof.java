package io.nxbft.internal.proof;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Principals;
import org.jspecify.annotations.Nullable;

/**
 * What follows the commands of a signed batch: a {@link Credential}, and its key's signature. It keeps its verdict, so any
 * thread can do the work ahead of the executor, which then only asks.
 */
public final class BatchProof {
    private record Verdict(
            Digest federation, Bytes authority, @Nullable Signatory signatory) {}

    private final Principal principal;
    private final Batch batch;
    private final Digest commands;
    private final byte[] proof;
    private @Nullable Verdict verdict;

    /** Takes any bytes as the proof. */
    public BatchProof(Principal principal, Batch batch, Digest commands, byte[] proof) {
        this.principal = principal;
        this.batch = batch;
        this.commands = commands;
        this.proof = proof;
    }

    static Digest signed(Digest federation, Principal principal, Batch batch, Digest commands) {
        Encoder out = Purpose.BATCH.in(federation).put(batch).put(commands);
        Principals.encode(principal, out);
        return Digest.of(out);
    }

    /** Equal for the proofs that share a credential. */
    public Digest credential() {
        return Digest.of(proof, 0, Math.max(0, proof.length - Signature.BYTES));
    }

    /** Null unless the principal signed this very batch, with a certificate from its operator in this charter. */
    public synchronized @Nullable Signatory check(Digest federation, Charter charter) {
        if (!charter.has(principal.operator())) {
            return null;
        }
        Bytes authority = charter.member(principal.operator()).authority();
        if (verdict == null || !verdict.federation.equals(federation) || !verdict.authority.equals(authority)) {
            verdict = new Verdict(federation, authority, verify(federation, authority));
        }
        return verdict.signatory;
    }

    private @Nullable Signatory verify(Digest federation, Bytes authority) {
        try {
            Decoder in = new Decoder(proof);
            Credential credential = Credential.decode(in);
            Signature signature = Signature.decode(in);
            in.expectEnd();
            Credential.Holder holder = credential.check(federation, principal, authority);
            return holder != null && signature.isBy(holder.key(), signed(federation, principal, batch, commands))
                    ? holder.signatory()
                    : null;
        } catch (MalformedException e) {
            return null;
        }
    }
}
