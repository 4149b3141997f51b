package io.nxbft.net.tls;

import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Pem;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collection;
import java.util.Set;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;

/** Accepts a certificate only from the authority of the very operator that it names. Host names play no part. */
public final class MemberTrust extends X509ExtendedTrustManager {
    private final Supplier<? extends Collection<Member>> members;
    private final Set<CertificateSubject.Role> roles;

    /** Asks for the members at each handshake, since they change. */
    public MemberTrust(Supplier<? extends Collection<Member>> members, CertificateSubject.Role... roles) {
        this.members = members;
        this.roles = Set.of(roles);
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
            certificate.verify(Pem.certificate(operator.authority().toArray()).getPublicKey());
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new CertificateException(
                    whose + " is not from the authority that is listed for " + operator.name(), e);
        }
        if (!roles.contains(holder.role())) {
            throw new CertificateException(whose + " is a " + holder.role() + "'s, which this port does not take");
        }
        Instant now = Instant.now();
        Instant from = certificate.getNotBefore().toInstant();
        if (now.isAfter(holder.expires()) || now.isBefore(from)) {
            throw new CertificateException(whose + " is valid only from " + from + " to " + holder.expires());
        }
        return holder;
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
