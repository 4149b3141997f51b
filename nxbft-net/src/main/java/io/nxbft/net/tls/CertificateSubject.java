package io.nxbft.net.tls;

import io.nxbft.api.Principal;
import java.math.BigInteger;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;

/** Whom a certificate names: O is the operator, OU the role, and CN the name. */
public record CertificateSubject(Principal principal, Role role, BigInteger serial, Instant expires) {
    /** A client's certificate never passes for a replica's. */
    public enum Role {
        REPLICA,
        CLIENT;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Reads the names. It does not check who issued them. */
    public static CertificateSubject of(X509Certificate certificate) {
        Map<String, String> subject = new HashMap<>();
        try {
            for (Rdn part : new LdapName(certificate.getSubjectX500Principal().getName()).getRdns()) {
                if (subject.put(part.getType(), String.valueOf(part.getValue())) != null) {
                    throw new IllegalArgumentException(
                            "the certificate's subject has two values for " + part.getType());
                }
            }
        } catch (InvalidNameException e) {
            throw new IllegalArgumentException("the certificate's subject cannot be read", e);
        }
        Role role = Stream.of(Role.values())
                .filter(known -> known.toString().equals(subject.get("OU")))
                .findFirst()
                .orElseThrow(
                        () -> new IllegalArgumentException("the certificate is for neither a replica nor a client"));
        Principal principal = new Principal(subject.getOrDefault("O", ""), subject.getOrDefault("CN", ""));
        return new CertificateSubject(
                principal,
                role,
                certificate.getSerialNumber(),
                certificate.getNotAfter().toInstant());
    }
}
