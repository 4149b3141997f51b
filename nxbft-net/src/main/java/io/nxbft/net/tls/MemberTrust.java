package io.nxbft.net.tls;

import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.NativeCrypto;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Pem;
import java.lang.ref.WeakReference;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;

/** Accepts a certificate only from the authority of the very operator that it names. Host names play no part. */
public final class MemberTrust extends X509ExtendedTrustManager {
    private static final int MAX_REMEMBERED = 32_768;

    // A handshake asks twice, a client comes back, and a process's clients all meet the same replicas.
    private static final Set<Digest> ISSUED = new LinkedHashSet<>();

    private final Supplier<? extends Collection<Member>> members;
    private final boolean checksDates;
    private final Set<CertificateSubject.Role> roles;

    /** Asks for the members at each handshake, since they change. */
    public MemberTrust(Supplier<? extends Collection<Member>> members, CertificateSubject.Role... roles) {
        this(members, Set.of(roles), true);
    }

    private MemberTrust(
            Supplier<? extends Collection<Member>> members, Set<CertificateSubject.Role> roles, boolean checksDates) {
        this.members = members;
        this.roles = roles;
        this.checksDates = checksDates;
    }

    /** For a client, whose own clock may be anything. It judges a certificate's end by the replicas' clocks afterwards. */
    public MemberTrust ignoringDates() {
        return new MemberTrust(members, roles, false);
    }

    /** The same for as long as this one is in use. Native code holds its trust manager, and would so keep the owner for ever. */
    MemberTrust weakly() {
        WeakReference<MemberTrust> original = new WeakReference<>(this);
        return new MemberTrust(
                () -> {
                    MemberTrust trust = original.get();
                    return trust == null ? List.<Member>of() : trust.members.get();
                },
                roles,
                checksDates);
    }

    public CertificateSubject identify(X509Certificate certificate) throws CertificateException {
        CertificateSubject holder;
        try {
            holder = CertificateSubject.of(certificate);
        } catch (IllegalArgumentException e) {
            throw new CertificateException(e.getMessage(), e);
        }
        String whose = "the certificate of " + holder.principal();
        Member operator = members.get().stream()
                .filter(member -> member.name().equals(holder.principal().operator()))
                .findFirst()
                .orElseThrow(() -> new CertificateException(whose + " is not from a member"));
        try {
            requireIssued(certificate, operator);
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new CertificateException(
                    whose + " is not from the authority that is listed for " + operator.name(), e);
        }
        if (!roles.contains(holder.role())) {
            throw new CertificateException(whose + " is a " + holder.role() + "'s, which this port does not take");
        }
        Instant now = Instant.now();
        Instant from = certificate.getNotBefore().toInstant();
        if (checksDates && (now.isAfter(holder.expires()) || now.isBefore(from))) {
            throw new CertificateException(whose + " is valid only from " + from + " to " + holder.expires());
        }
        return holder;
    }

    private void requireIssued(X509Certificate certificate, Member operator) throws GeneralSecurityException {
        Digest both = Digest.of(new Encoder(2048).put(operator.authority()).raw(certificate.getEncoded()));
        synchronized (ISSUED) {
            if (ISSUED.contains(both)) {
                return;
            }
        }
        PublicKey key = Pem.certificate(operator.authority().toArray()).getPublicKey();
        // The JDK's own check would be most of a handshake's cost, on a port that thousands may come to at once.
        Provider fast = roles.contains(CertificateSubject.Role.CLIENT) && key instanceof ECPublicKey
                ? NativeCrypto.provider()
                : null;
        if (fast != null && fast.getService("Signature", certificate.getSigAlgName()) != null) {
            certificate.verify(key, fast);
        } else {
            certificate.verify(key);
        }
        synchronized (ISSUED) {
            ISSUED.add(both);
            if (ISSUED.size() > MAX_REMEMBERED) {
                ISSUED.remove(ISSUED.iterator().next());
            }
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        identify(chain[0]);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        identify(chain[0]);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        identify(chain[0]);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        identify(chain[0]);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        identify(chain[0]);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        identify(chain[0]);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return new X509Certificate[0];
    }
}
