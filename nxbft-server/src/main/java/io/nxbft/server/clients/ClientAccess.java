package io.nxbft.server.clients;

import io.netty.channel.Channel;
import io.nxbft.api.Principal;
import io.nxbft.core.session.Governance;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Rules;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.MemberTrust;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.config.FileDescriptors;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.threads.Quota;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Knows each client connection, on either port. It limits them by operator and principal, and ends those that lose their right. */
public final class ClientAccess {
    // A principal has a limit of its own, so this only keeps the last places for newcomers.
    private static final int PRINCIPAL_TIMES_LEFT = 1024;

    private final String member;
    private final int perPrincipal;
    private final long affordable = FileDescriptors.forClients();
    private final int perPort;
    private final BufferBudget buffers;
    private final Map<Principal, Map<Channel, CertificateSubject>> connections = new HashMap<>();
    private final Quota open;
    private final Map<Integer, Quota> openByPort = new HashMap<>();
    private volatile Lineage lineage;
    private volatile Set<Governance.Revoked> revoked = Set.of();

    private volatile Set<Governance.Revoked> revokedEarlier = Set.of();
    private volatile boolean current;

    public ClientAccess(String member, Lineage lineage, ReplicaConfig.Ports limits) {
        this.member = member;
        this.lineage = lineage;
        this.perPrincipal = limits.connectionsPerPrincipal();
        this.perPort = limits.connections();
        this.buffers = new BufferBudget(member);
        this.open = new Quota(member, PRINCIPAL_TIMES_LEFT);
    }

    /** This replica's name. */
    public String member() {
        return member;
    }

    public BufferBudget buffers() {
        return buffers;
    }

    /** Whether this replica has come far enough to know every revocation. Until then it gives clients none of its data. */
    public boolean isCurrent() {
        return current;
    }

    /** Whether the federation takes this member's word for who the caller is. */
    public boolean mayVouchFor(Principal principal) {
        return isOwn(principal) || lineage.newest().rules().principals() == Rules.PrincipalPolicy.TRUSTED;
    }

    boolean isOwn(Principal principal) {
        return principal.operator().equals(member);
    }

    void setCurrent() {
        current = true;
    }

    void setRevokedEarlier(Set<Governance.Revoked> certificates) {
        revokedEarlier = certificates;
    }

    Set<Governance.Revoked> revoked() {
        return current ? revoked : revokedEarlier;
    }

    public Lineage lineage() {
        return lineage;
    }

    /** A replica's certificate is let in too: it is how an operator calls as itself. */
    public Tls tls(Credentials credentials) {
        MemberTrust trust = new MemberTrust(
                () -> lineage.newest().members(), CertificateSubject.Role.CLIENT, CertificateSubject.Role.REPLICA);
        return new Tls(credentials.certificate(), credentials.key(), trust, true);
    }

    public void setLineage(Lineage newer) {
        Charter before = lineage.newest();
        lineage = newer;
        // A seat can change hands under the same name, and the old holder's clients go with it.
        close(holder -> {
            String operator = holder.principal().operator();
            return lapse(holder) != null
                    || (before.has(operator)
                            && !before.member(operator)
                                    .authority()
                                    .equals(newer.newest().member(operator).authority()));
        });
    }

    public void setRevoked(Set<Governance.Revoked> certificates) {
        revoked = certificates;
        review();
    }

    /** Lets a connection in, or says why not. */
    public synchronized @Nullable String refusal(Channel channel, CertificateSubject holder) {
        String lapse = lapse(holder);
        if (lapse != null) {
            return lapse;
        }
        Principal principal = holder.principal();
        if (connections.getOrDefault(principal, Map.of()).size() >= perPrincipal) {
            return principal + " already has " + perPrincipal + " connections, which is the limit";
        }
        int number = channel.localAddress() instanceof InetSocketAddress local ? local.getPort() : 0;
        Quota port = openByPort.computeIfAbsent(number, unused -> new Quota(member, PRINCIPAL_TIMES_LEFT));
        if (!port.hasRoom(principal, 1, perPort)) {
            return "the clients of " + principal.operator() + " have their share of this port's " + perPort
                    + " connections";
        }
        if (!open.take(principal, 1, affordable)) {
            return "the clients of " + principal.operator()
                    + " have their share of what the replica's limit on open files allows";
        }
        port.take(principal, 1, perPort);
        connections.computeIfAbsent(principal, unused -> new HashMap<>()).put(channel, holder);
        channel.closeFuture().addListener(closed -> leave(channel, holder, port));
        return null;
    }

    /** Whether the certificate holds, so that a refusal was for lack of room. */
    public boolean isWelcome(CertificateSubject holder) {
        return lapse(holder) == null;
    }

    public void review() {
        close(holder -> lapse(holder) != null);
    }

    private void close(Predicate<CertificateSubject> hasLapsed) {
        List<Channel> lapsed = new ArrayList<>();
        synchronized (this) {
            connections
                    .values()
                    .forEach(own -> own.forEach((channel, holder) -> {
                        if (hasLapsed.test(holder)) {
                            lapsed.add(channel);
                        }
                    }));
        }
        lapsed.forEach(Channel::close);
    }

    private @Nullable String lapse(CertificateSubject holder) {
        String operator = holder.principal().operator();
        Governance.Revoked certificate =
                new Governance.Revoked(operator, Bytes.copyOf(holder.serial().toByteArray()));
        if (revoked.contains(certificate) || revokedEarlier.contains(certificate)) {
            return "the certificate of " + holder.principal() + " is revoked";
        }
        if (Instant.now().isAfter(holder.expires())) {
            return "the certificate of " + holder.principal() + " has expired";
        }
        return lineage.newest().has(operator) ? null : operator + " is no longer a member";
    }

    private synchronized void leave(Channel channel, CertificateSubject holder, Quota port) {
        open.release(holder.principal(), 1);
        port.release(holder.principal(), 1);
        connections.computeIfPresent(holder.principal(), (unused, own) -> {
            own.remove(channel);
            return own.isEmpty() ? null : own;
        });
    }
}
