package io.nxbft.sim.client;

import io.nxbft.api.Principal;
import io.nxbft.core.message.Request;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.proof.BatchSigner;
import io.nxbft.internal.proof.P256;
import io.nxbft.internal.request.Batch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Date;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Encoding;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1Object;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x509.V3TBSCertificateGenerator;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;

/** Operators' authorities with no clock and no randomness: every key and certificate follows from the names in it. */
public final class SimulatedAuthority {
    /** When certificates end, unless another time is asked for. */
    public static final Instant EXPIRES = Instant.parse("2099-01-01T00:00:00Z");

    private static final int SECRET_BITS = 255;
    private static final AlgorithmIdentifier SIGNATURE = new AlgorithmIdentifier(X9ObjectIdentifiers.ecdsa_with_SHA256);
    private static final AlgorithmIdentifier KEY =
            new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, X9ObjectIdentifiers.prime256v1);

    // Thousands of runs use the same few names.
    private static final Map<String, Bytes> AUTHORITIES = new ConcurrentHashMap<>();

    private SimulatedAuthority() {}

    /** What the charter lists as the operator's authority. */
    public static Bytes of(String operator) {
        return AUTHORITIES.computeIfAbsent(
                operator, name -> Bytes.copyOf(issue(name, new Principal(name, name), "authority", EXPIRES)));
    }

    /** The serial number of the principal's certificate, as a revocation names it. */
    public static Bytes serial(Principal principal) {
        return Bytes.copyOf(number(principal).toByteArray());
    }

    public static BatchSigner signer(Digest federation, Principal principal) {
        return signer(federation, principal, principal.operator(), EXPIRES);
    }

    /** With a certificate from any operator's authority, as a forger would make it. */
    public static BatchSigner signer(Digest federation, Principal principal, String issuer, Instant expires) {
        return new BatchSigner(
                federation, principal, issue(issuer, principal, "client", expires), secret(principal, "client"));
    }

    /** The same batch with the signer's proof, as the library sends it through another operator. */
    public static Request sign(BatchSigner signer, Request request) {
        Batch batch = request.batch().withFlags(request.batch().flags() | Batch.SIGNED);
        Decoder commands = request.commands();
        Encoder out = new Encoder()
                .put(batch)
                .raw(commands.raw(commands.remaining()))
                .raw(signer.sign(batch, request.commandsDigest()));
        return Request.of(request.principal(), out.toBytes(), 0, out.size());
    }

    private static byte[] issue(String issuer, Principal subject, String role, Instant expires) {
        Principal authority = new Principal(issuer, issuer);
        V3TBSCertificateGenerator fields = new V3TBSCertificateGenerator();
        fields.setSerialNumber(new ASN1Integer(number(subject)));
        fields.setSignature(SIGNATURE);
        fields.setIssuer(name(authority, "authority"));
        fields.setStartDate(new Time(Date.from(Instant.EPOCH), Locale.ROOT));
        fields.setEndDate(new Time(Date.from(expires), Locale.ROOT));
        fields.setSubject(name(subject, role));
        fields.setSubjectPublicKeyInfo(new SubjectPublicKeyInfo(KEY, P256.publicKey(secret(subject, role))));
        ASN1Object signed = fields.generateTBSCertificate();
        P256.Signed signature = P256.sign(secret(authority, "authority"), Digest.of(der(signed)));
        return der(sequence(
                signed,
                SIGNATURE,
                new DERBitString(der(sequence(new ASN1Integer(signature.r()), new ASN1Integer(signature.s()))))));
    }

    private static X500Name name(Principal principal, String role) {
        return new X500NameBuilder()
                .addRDN(BCStyle.O, principal.operator())
                .addRDN(BCStyle.OU, role)
                .addRDN(BCStyle.CN, principal.name())
                .build();
    }

    private static BigInteger number(Principal principal) {
        return secret(principal, "serial").shiftRight(SECRET_BITS / 2);
    }

    private static BigInteger secret(Principal principal, String role) {
        return new BigInteger(
                        1,
                        Digest.of(new Encoder().text(role).text(principal.toString()))
                                .toBytes())
                .clearBit(SECRET_BITS);
    }

    private static DERSequence sequence(ASN1Encodable... parts) {
        return new DERSequence(parts);
    }

    private static byte[] der(ASN1Object value) {
        try {
            return value.getEncoded(ASN1Encoding.DER);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
