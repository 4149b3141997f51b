package io.nxbft.core.host;

import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.Stamp;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What every part of one member's core shares: its identity, its enclave and current key, the time and the outbox. */
public final class Self {
    private static final long EVIDENCE_MILLIS = 30_000;

    private final Identity identity;
    private final Enclave enclave;
    private final Verifier verifier;
    private final Outbox out = new Outbox();

    private final MemberClock clock = new MemberClock();
    private Moment now = new Moment(0, 0);
    private Attestation attestation;
    private long attestedAtMillis;

    public Self(Identity identity, Enclave enclave, Verifier verifier) {
        this.identity = identity;
        this.enclave = enclave;
        this.verifier = verifier;
        // An enclave may outlive its host, and this core knows nothing of what the old key signed.
        this.attestation = enclave.rekey();
    }

    public String name() {
        return identity.name();
    }

    public Identity identity() {
        return identity;
    }

    public Digest federation() {
        return identity.lineage().federation();
    }

    public Enclave enclave() {
        return enclave;
    }

    /** Has the enclave sign. The result is null only for as long as a {@link RemoteSigner} takes. */
    public Supplier<@Nullable Stamp> requestStamp(int round, Digest body) {
        if (enclave instanceof RemoteSigner remote) {
            return remote.requestStamp(round, body);
        }
        Stamp stamp = enclave.sign(round, body);
        return () -> stamp;
    }

    public Verifier verifier() {
        return verifier;
    }

    public Outbox out() {
        return out;
    }

    public void setTime(Moment moment) {
        now = moment;
        clock.set(moment);
    }

    public MemberClock clock() {
        return clock;
    }

    public long nowMillis() {
        return now.steadyMillis();
    }

    /** The time of day, guarded against a wrong wall clock. */
    public long wallMillis() {
        return clock.millis();
    }

    public Attestation attestation() {
        return attestation;
    }

    /** Renews the evidence for the same key: on hardware, the operator may have supplied fresh collateral. */
    public void attestAgain() {
        attestation = enclave.attest();
        attestedAtMillis = nowMillis();
    }

    /** For a member that waits to be let in: evidence from hardware expires, on Nitro within three hours. */
    public void keepEvidenceFresh() {
        if (nowMillis() - attestedAtMillis > EVIDENCE_MILLIS) {
            attestAgain();
        }
    }

    public void rekey() {
        attestation = enclave.rekey();
        attestedAtMillis = nowMillis();
    }

    public boolean hasKeyIn(EpochRecord record) {
        return record.enclaveKey(name()).equals(attestation.key());
    }

    /** Claims the current enclave key, or returns null if this replica cannot sign as a member of the charter. */
    public @Nullable KeyClaim claim(KeyClaim.Use use, Charter charter) {
        SigningKey key = identity.keyIn(charter);
        return key == null ? null : KeyClaim.sign(federation(), name(), use, attestation, key);
    }
}
