package io.nxbft.server.config;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.Pem;
import io.nxbft.net.config.TextFiles;
import io.nxbft.net.tls.CertificateSubject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The files of one operator. No private key in it ever has to leave it. */
public record OperatorFolder(Path path) {
    public static final Duration CERTIFICATE_LIFETIME = Duration.ofDays(2 * 365);

    private static final byte[] ED25519_PREFIX = HexFormat.of().parseHex("302e020100300506032b657004220420");

    /** Makes the keys, the card and the settings of a new operator, and overwrites nothing. */
    public Member create(String name, Address peers, Address clients, Address http, Address monitor) {
        Authority authority = Authority.create(name);
        byte[] secret = newSecret();
        Member member = new Member(
                name,
                new SigningKey(secret).verifyingKey(),
                Bytes.copyOf(Pem.der(authority.certificate())),
                peers,
                clients,
                http);
        TextFiles.create(path.resolve(ReplicaConfig.FILE), ReplicaConfig.template(name, monitor));
        TextFiles.create(cardFile(), FederationFile.card(member));
        writeReplicaKey(path.resolve("replica.key"), secret);
        TextFiles.createPrivate(
                path.resolve("authority.key"),
                Pem.encode(Pem.PRIVATE_KEY, authority.key().getEncoded()));
        KeyPair tls = Authority.newKeyPair();
        X509Certificate certificate = authority.issue(
                CertificateSubject.Role.REPLICA, name, tls.getPublic(), CERTIFICATE_LIFETIME, hosts(member));
        writeCredentials(path, tls, certificate);
        // Enough to reach this replica with curl. An export into the folder adds the other members.
        TextFiles.replace(path.resolve("ca.pem"), Pem.encode(authority.certificate()));
        return member;
    }

    public Path cardFile() {
        return path.resolve("member.toml");
    }

    public Path data() {
        return path.resolve("data");
    }

    public Credentials credentials() {
        return Credentials.in(path);
    }

    /** This operator's entry in the charter or, while it is in none, its card. */
    public Member self(String name, Charter charter) {
        return charter.has(name) ? charter.member(name) : FederationFile.readCard(cardFile());
    }

    /** Every replica key in the folder. After a rotation the old one stays, for what was signed under the old charter. */
    public List<SigningKey> replicaKeys() {
        List<SigningKey> keys = new ArrayList<>();
        do {
            keys.add(Pem.read(replicaKeyFile(keys.size()), Pem.PRIVATE_KEY, OperatorFolder::replicaKey));
        } while (Files.exists(replicaKeyFile(keys.size())));
        return keys;
    }

    /** Makes the next replica key, which counts once a change of charter lists it. */
    public VerifyingKey addReplicaKey() {
        byte[] secret = newSecret();
        writeReplicaKey(replicaKeyFile(replicaKeys().size()), secret);
        return new SigningKey(secret).verifyingKey();
    }

    /** Certifies the replica's TLS key anew. A running replica takes the new certificate up by itself. */
    public X509Certificate renew(Member self, Duration lifetime) {
        Path file = credentials().certificate();
        X509Certificate renewed = authority()
                .issue(
                        CertificateSubject.Role.REPLICA,
                        self.name(),
                        Pem.readCertificate(file).getPublicKey(),
                        lifetime,
                        hosts(self));
        TextFiles.replace(file, Pem.encode(renewed));
        return renewed;
    }

    /** Writes a client's folder, and keeps a copy of its certificate so that it can be revoked. */
    public X509Certificate issueClient(String name, Path folder, Duration lifetime, Lineage lineage) {
        Authority authority = authority();
        Principal principal = new Principal(authority.operator(), name);
        KeyPair pair = Authority.newKeyPair();
        X509Certificate certificate = authority.issue(
                CertificateSubject.Role.CLIENT, principal.name(), pair.getPublic(), lifetime, List.of());
        TextFiles.create(
                path.resolve("issued").resolve(certificate.getSerialNumber().toString(16) + ".pem"),
                Pem.encode(certificate));
        writeCredentials(folder, pair, certificate);
        FederationFile.export(lineage, folder);
        return certificate;
    }

    /** The client certificates that this operator has issued. */
    public List<CertificateSubject> issued() {
        Path issued = path.resolve("issued");
        try (Stream<Path> files = Files.isDirectory(issued) ? Files.list(issued) : Stream.empty()) {
            return files.map(file -> CertificateSubject.of(Pem.readCertificate(file)))
                    .sorted(Comparator.comparing(CertificateSubject::principal)
                            .thenComparing(CertificateSubject::expires))
                    .toList();
        } catch (IOException e) {
            throw TextFiles.failure("read", issued, e);
        }
    }

    private Authority authority() {
        Member card = FederationFile.readCard(cardFile());
        return new Authority(
                card.name(),
                Pem.readTlsKey(path.resolve("authority.key")),
                Pem.certificate(card.authority().toArray()));
    }

    private Path replicaKeyFile(int index) {
        return path.resolve(index == 0 ? "replica.key" : "replica-" + (index + 1) + ".key");
    }

    private static void writeCredentials(Path folder, KeyPair pair, X509Certificate certificate) {
        TextFiles.createPrivate(
                folder.resolve("key.pem"),
                Pem.encode(Pem.PRIVATE_KEY, pair.getPrivate().getEncoded()));
        TextFiles.create(folder.resolve("cert.pem"), Pem.encode(certificate));
    }

    private static Set<String> hosts(Member member) {
        Set<String> hosts = new TreeSet<>(List.of(
                member.peers().host(), member.clients().host(), member.http().host()));
        if (hosts.contains("127.0.0.1")) {
            hosts.add("localhost");
        }
        return hosts;
    }

    private static byte[] newSecret() {
        byte[] secret = new byte[SigningKey.SECRET_BYTES];
        new SecureRandom().nextBytes(secret);
        return secret;
    }

    private static void writeReplicaKey(Path file, byte[] secret) {
        TextFiles.createPrivate(
                file,
                Pem.encode(
                        Pem.PRIVATE_KEY,
                        new Encoder().raw(ED25519_PREFIX).raw(secret).toBytes()));
    }

    private static SigningKey replicaKey(byte[] der) {
        if (Arrays.mismatch(der, ED25519_PREFIX) != ED25519_PREFIX.length) {
            throw new IllegalArgumentException("it is not an Ed25519 key in PKCS#8");
        }
        return new SigningKey(Arrays.copyOfRange(der, ED25519_PREFIX.length, der.length));
    }
}
