package io.nxbft.enclave.x509;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.MalformedException;
import java.math.BigInteger;
import java.util.Map;
import java.util.Set;

/** A certificate of version 3, whose key and signature are on one curve. */
public record X509(
        Envelope envelope,
        BigInteger serial,
        Bytes issuer,
        Validity validity,
        Bytes subject,
        EcKey key,
        boolean isAuthority,
        Map<String, byte[]> extensions) {
    public static final String BASIC_CONSTRAINTS = "551d13";
    public static final String KEY_USAGE = "551d0f";
    private static final String EC_PUBLIC_KEY = "2a8648ce3d0201";

    private static final int UNCOMPRESSED = 4;

    public static X509 parse(String what, Bytes der, EcKey.Curve curve) {
        return EvidenceException.reading(what, () -> parse(Envelope.parse(der.toArray(), curve), curve));
    }

    private static X509 parse(Envelope envelope, EcKey.Curve curve) {
        Der body = Der.sequence(envelope.body());
        if (!body.enter(Der.field(0)).integer().equals(BigInteger.TWO)) {
            throw new MalformedException("it is not of version 3");
        }
        BigInteger serial = body.integer();
        Envelope.algorithm(body, curve);
        Bytes issuer = Bytes.copyOf(body.content(Der.SEQUENCE));
        Der dates = body.enter(Der.SEQUENCE);
        Validity validity = new Validity(dates.time(), dates.time());
        Bytes subject = Bytes.copyOf(body.content(Der.SEQUENCE));
        EcKey key = key(body.enter(Der.SEQUENCE), curve);
        Map<String, byte[]> extensions = Envelope.extensions(body, 3, Set.of(BASIC_CONSTRAINTS, KEY_USAGE));
        byte[] constraints = extensions.get(BASIC_CONSTRAINTS);
        boolean isAuthority = constraints != null && Der.sequence(constraints).flag();
        return new X509(envelope, serial, issuer, validity, subject, key, isAuthority, extensions);
    }

    private static EcKey key(Der info, EcKey.Curve curve) {
        Der algorithm = info.enter(Der.SEQUENCE);
        Decoder point = new Decoder(info.bits());
        if (!algorithm.oid().equals(EC_PUBLIC_KEY)
                || !algorithm.oid().equals(curve.id)
                || point.u8() != UNCOMPRESSED
                || point.remaining() != curve.pairBytes()) {
            throw new MalformedException("its key is not on the curve P-" + curve.bits);
        }
        return new EcKey(curve, Bytes.copyOf(point.raw(curve.pairBytes())));
    }

    public boolean issued(Bytes namedIssuer, Envelope signed) {
        return isAuthority && subject.equals(namedIssuer) && signed.isSignedBy(key);
    }

    /** A certificate can be issued again with other dates, so its holder is known by name and key. */
    public boolean hasHolderOf(X509 other) {
        return subject.equals(other.subject) && key.equals(other.key);
    }
}
