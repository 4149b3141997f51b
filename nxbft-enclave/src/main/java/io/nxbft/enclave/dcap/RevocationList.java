package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.Der;
import io.nxbft.enclave.x509.Envelope;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.Validity;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.Set;

/** An X.509 revocation list. */
record RevocationList(String name, Envelope envelope, Bytes issuer, Validity validity, Set<BigInteger> revoked) {
    static RevocationList parse(String name, Bytes der) {
        return EvidenceException.reading(name, () -> {
            Envelope envelope = Envelope.parse(der.toArray(), Quote.CURVE);
            Der body = Der.sequence(envelope.body());
            if (!body.integer().equals(BigInteger.ONE)) {
                throw new MalformedException("it is not of version 2");
            }
            Envelope.algorithm(body, Quote.CURVE);
            Bytes issuer = Bytes.copyOf(body.content(Der.SEQUENCE));
            Validity validity = new Validity(body.time(), body.time());
            Set<BigInteger> revoked = new HashSet<>();
            if (body.isAt(Der.SEQUENCE)) {
                Der entries = body.enter(Der.SEQUENCE);
                while (entries.hasMore()) {
                    revoked.add(entries.enter(Der.SEQUENCE).integer());
                }
            }
            Envelope.extensions(body, 0, Set.of());
            return new RevocationList(name, envelope, issuer, validity, revoked);
        });
    }
}
