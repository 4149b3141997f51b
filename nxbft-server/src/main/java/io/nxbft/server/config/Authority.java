package io.nxbft.server.config;

import io.nxbft.net.config.Pem;
import io.nxbft.net.tls.CertificateSubject;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Date;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.IPAddress;

/** One operator's certificate authority. Its keys are P-256, which every TLS library takes. */
public record Authority(String operator, PrivateKey key, X509Certificate certificate) {
    private static final Duration LIFETIME = Duration.ofDays(30 * 365);

    // No certificate is meant for later, so a start date could
    // only shut out a wrong clock: the issuer's or the reader's.
    private static final Instant VALID_FROM = Instant.EPOCH;

    private interface Extensions {
        void addTo(X509v3CertificateBuilder builder) throws IOException, GeneralSecurityException;
    }

    public static KeyPair newKeyPair() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(256);
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has P-256", e);
        }
    }

    public static Authority create(String operator) {
        KeyPair pair = newKeyPair();
        X500Name name = name(operator, "authority", operator);
        X509Certificate certificate = sign(name, pair.getPrivate(), name, pair.getPublic(), LIFETIME, builder -> {
            builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(0));
            builder.addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign));
        });
        return new Authority(operator, pair.getPrivate(), certificate);
    }

    /** Certifies a key. A replica's certificate also names its hosts, which HTTP clients check. */
    public X509Certificate issue(
            CertificateSubject.Role role,
            String name,
            PublicKey subjectKey,
            Duration lifetime,
            Collection<String> hosts) {
        X500Name issuer =
                X500Name.getInstance(certificate.getSubjectX500Principal().getEncoded());
        KeyPurposeId[] purposes = role == CertificateSubject.Role.REPLICA
                ? new KeyPurposeId[] {KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth}
                : new KeyPurposeId[] {KeyPurposeId.id_kp_clientAuth};
        GeneralName[] names = hosts.stream()
                .map(host ->
                        new GeneralName(IPAddress.isValid(host) ? GeneralName.iPAddress : GeneralName.dNSName, host))
                .toArray(GeneralName[]::new);
        return sign(issuer, key, name(operator, role.toString(), name), subjectKey, lifetime, builder -> {
            builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(false));
            builder.addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature));
            builder.addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(purposes));
            builder.addExtension(
                    Extension.authorityKeyIdentifier,
                    false,
                    new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(certificate.getPublicKey()));
            if (names.length > 0) {
                builder.addExtension(Extension.subjectAlternativeName, false, new GeneralNames(names));
            }
        });
    }

    private static X500Name name(String operator, String role, String name) {
        // As a value that is already typed, so that a leading '#' is not taken for hexadecimal.
        return new X500NameBuilder()
                .addRDN(BCStyle.O, operator)
                .addRDN(BCStyle.OU, role)
                .addRDN(BCStyle.CN, new DERUTF8String(name))
                .build();
    }

    private static X509Certificate sign(
            X500Name issuer,
            PrivateKey signer,
            X500Name subject,
            PublicKey key,
            Duration lifetime,
            Extensions extensions) {
        Instant now = Instant.now();
        BigInteger serial = new BigInteger(127, new SecureRandom()).add(BigInteger.ONE);
        X509v3CertificateBuilder builder = new JcaX509v3CertificateBuilder(
                issuer, serial, Date.from(VALID_FROM), Date.from(now.plus(lifetime)), subject, key);
        try {
            builder.addExtension(
                    Extension.subjectKeyIdentifier, false, new JcaX509ExtensionUtils().createSubjectKeyIdentifier(key));
            extensions.addTo(builder);
            return Pem.certificate(builder.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer))
                    .getEncoded());
        } catch (IOException | GeneralSecurityException | OperatorCreationException e) {
            throw new IllegalStateException("a certificate could not be made", e);
        }
    }
}
