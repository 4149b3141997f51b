package io.nxbft.enclave.x509;

import io.nxbft.internal.codec.MalformedException;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** What X.509 certificates and revocation lists share: a body, its issuer's signature, and the form of extensions. */
public record Envelope(byte[] body, BigInteger r, BigInteger s) {

    public static Envelope parse(byte[] der, EcKey.Curve curve) {
        Der in = Der.sequence(der);
        byte[] body = in.encoded(Der.SEQUENCE);
        algorithm(in, curve);
        Der signature = Der.sequence(in.bits());
        Envelope envelope = new Envelope(body, signature.integer(), signature.integer());
        signature.end();
        in.end();
        return envelope;
    }

    public static void algorithm(Der in, EcKey.Curve curve) {
        Der algorithm = in.enter(Der.SEQUENCE);
        if (!algorithm.oid().equals(curve.signatureId) || algorithm.hasMore()) {
            throw new MalformedException("it is not signed by ECDSA with SHA-" + curve.bits);
        }
    }

    /** Reads the extensions that end a body. A critical one that is not understood might forbid this use. */
    public static Map<String, byte[]> extensions(Der body, int field, Set<String> understood) {
        Map<String, byte[]> values = new HashMap<>();
        if (body.hasMore()) {
            Der list = Der.sequence(body.content(Der.field(field)));
            while (list.hasMore()) {
                Der extension = list.enter(Der.SEQUENCE);
                String id = extension.oid();
                if (extension.flag() && !understood.contains(id)) {
                    throw new MalformedException("it has an unknown critical extension");
                }
                if (values.put(id, extension.content(Der.OCTET_STRING)) != null) {
                    throw new MalformedException("it has an extension twice");
                }
            }
        }
        body.end();
        return values;
    }

    boolean isSignedBy(EcKey key) {
        return key.signed(body, r, s);
    }
}
