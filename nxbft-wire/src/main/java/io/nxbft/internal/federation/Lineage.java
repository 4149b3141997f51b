package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import java.util.ArrayList;
import java.util.List;

/**
 * The founding charter and the certificates that changed it: all that is needed to check any record. It is immutable.
 */
public final class Lineage implements Encodable {
    /** The most changes that a federation can go through. */
    public static final int MAX_REVISIONS = 4096;

    private final Digest federation;
    private final Charter founding;
    private final List<Certificate> changes;

    public Lineage(Charter founding) {
        this(founding.digest(), founding, List.of());
        if (founding.revision() != 0) {
            throw new IllegalArgumentException("a founding charter has revision 0");
        }
    }

    private Lineage(Digest federation, Charter founding, List<Certificate> changes) {
        this.federation = federation;
        this.founding = founding;
        this.changes = changes;
    }

    /** Reads a lineage and checks every step of it. The caller still has to compare {@link #federation}. */
    public static Lineage decode(Decoder in) {
        Lineage lineage = new Lineage(Charter.decode(in));
        for (Certificate change : in.list(MAX_REVISIONS, Certificate::decode)) {
            Lineage next = lineage.with(change);
            if (next.changes.size() == lineage.changes.size()) {
                throw new MalformedException("the change of membership in epoch " + change.number() + " is not valid");
            }
            lineage = next;
        }
        return lineage;
    }

    @Override
    public void encode(Encoder out) {
        out.put(founding).list(changes);
    }

    public Digest federation() {
        return federation;
    }

    public Charter founding() {
        return founding;
    }

    public Charter newest() {
        return charter(changes.size());
    }

    public Charter charter(int revision) {
        return revision == 0 ? founding : changes.get(revision - 1).record().charter();
    }

    /** The certificates that made revision 1, 2 and so on. */
    public List<Certificate> changes() {
        return changes;
    }

    /** Whether the right members of a known charter have signed the record. */
    public boolean certifies(Certificate certificate) {
        EpochRecord record = certificate.record();
        int signing = record.origin().signingRevision();
        if (!record.federation().equals(federation) || signing > changes.size() || !fitsCharters(record, signing)) {
            return false;
        }
        Charter signers = charter(signing);
        return record.origin().isCertifiedBy(signers.signers(record.digest(), certificate.votes()), signers);
    }

    private boolean fitsCharters(EpochRecord record, int signing) {
        int revision = record.charter().revision();
        boolean mayChange = record.origin().kind() == Origin.Kind.COMMIT;
        if (revision != signing && !(mayChange && revision == signing + 1)) {
            return false;
        }
        return revision > changes.size() || record.charter().equals(charter(revision));
    }

    /** This lineage with one more change, if the certificate is valid and makes the next revision; else this one. */
    public Lineage with(Certificate certificate) {
        int revision = certificate.record().charter().revision();
        if (revision != changes.size() + 1 || revision > MAX_REVISIONS || !certifies(certificate)) {
            return this;
        }
        List<Certificate> longer = new ArrayList<>(changes);
        longer.add(certificate);
        return new Lineage(federation, founding, List.copyOf(longer));
    }
}
