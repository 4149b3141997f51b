package io.nxbft.client.internal.session;

import io.netty.channel.EventLoop;
import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.connection.Dialer;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.MemberTrust;
import io.nxbft.net.tls.Tls;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A connection to every member, following the membership as replicas prove that it has changed. */
final class ReplicaLinks implements ReplicaLink.Listener {
    private static final Logger LOG = LoggerFactory.getLogger(ReplicaLinks.class);

    private final EventLoop loop;
    private final Path changesFile;
    private final Tls tls;
    private final BiConsumer<ReplicaLink, ClientMessage.Answer> answers;
    private final Runnable onChange;
    private final Map<String, Dialer> dialers = new HashMap<>();
    private final Map<String, ReplicaLink> links = new TreeMap<>();
    private final Map<String, String> troubles = new TreeMap<>();
    private volatile Lineage lineage;
    private int turn;

    ReplicaLinks(
            EventLoop loop,
            Credentials credentials,
            BiConsumer<ReplicaLink, ClientMessage.Answer> answers,
            Runnable onChange) {
        this.loop = loop;
        this.changesFile = FederationFile.changesFile(credentials.federation());
        this.lineage = FederationFile.readLineage(credentials.federation());
        MemberTrust trust = new MemberTrust(() -> charter().members(), CertificateSubject.Role.REPLICA);
        this.tls = new Tls(credentials.certificate(), credentials.key(), trust, false);
        this.answers = answers;
        this.onChange = onChange;
    }

    Lineage lineage() {
        return lineage;
    }

    Charter charter() {
        return lineage.newest();
    }

    /** Dials the members of the newest charter, and hangs up on all others. */
    void dial() {
        Charter charter = charter();
        Map.copyOf(dialers).forEach((name, dialer) -> {
            if (!charter.has(name) || !charter.member(name).clients().equals(dialer.address())) {
                dialer.stop();
                dialers.remove(name);
                troubles.remove(name);
            }
        });
        for (Member member : charter.members()) {
            dialers.computeIfAbsent(
                    member.name(),
                    name -> new Dialer(
                            loop,
                            member.clients(),
                            channel -> new ReplicaLink(channel, tls, name, this),
                            cause -> noteTrouble(name, cause)));
        }
    }

    void stop() {
        dialers.values().forEach(Dialer::stop);
    }

    @Nullable
    ReplicaLink get(String member) {
        return links.get(member);
    }

    /** The replicas that can take a request now. Each call starts one further on, which spreads the ties. */
    List<ReplicaLink> usable() {
        List<ReplicaLink> usable = new ArrayList<>(links.size());
        for (ReplicaLink link : links.values()) {
            if (link.isReady() && !link.isSilent() && link.channel().isWritable()) {
                usable.add(link);
            }
        }
        Collections.rotate(usable, turn++);
        return usable;
    }

    /** The median of the replicas' clocks. This machine's own may be anything. */
    long wallMillis() {
        long[] clocks = links.values().stream()
                .mapToLong(ReplicaLink::wallMillis)
                .sorted()
                .toArray();
        return clocks[clocks.length / 2];
    }

    void flush() {
        links.values().forEach(ReplicaLink::flush);
    }

    void tick() {
        List.copyOf(links.values()).forEach(ReplicaLink::tick);
    }

    /** Why a member cannot take requests, or null if it can or nothing is known yet. */
    @Nullable
    String trouble(String member) {
        ReplicaLink link = links.get(member);
        if (link == null) {
            return troubles.get(member);
        }
        if (link.isSilent()) {
            return "it does not answer";
        }
        return link.isReady() ? null : "it is up, but cannot get requests ordered";
    }

    String troubles() {
        return charter().names().stream()
                .filter(name -> trouble(name) != null)
                .map(name -> "; " + name + ": " + trouble(name))
                .collect(Collectors.joining());
    }

    @Override
    public ClientMessage.Ping ping() {
        return new ClientMessage.Ping(lineage.federation(), charter().revision());
    }

    @Override
    public void onPong(ReplicaLink link, ClientMessage.Pong pong) {
        if (links.put(link.member(), link) == null) {
            link.channel().config().setWriteBufferHighWaterMark(32 << 20).setWriteBufferLowWaterMark(16 << 20);
        }
        int known = charter().revision();
        pong.changes().forEach(change -> lineage = lineage.with(change));
        if (charter().revision() > known) {
            remember();
            link.ping();
            dial();
        }
        onChange.run();
    }

    @Override
    public void onAnswer(ReplicaLink link, ClientMessage.Answer answer) {
        answers.accept(link, answer);
    }

    @Override
    public void onClosed(ReplicaLink link, String cause) {
        links.remove(link.member(), link);
        noteTrouble(link.member(), cause);
    }

    private void noteTrouble(String member, String cause) {
        troubles.put(member, cause);
        onChange.run();
    }

    // Without this, a client that starts after all founders have left would find nobody.
    private void remember() {
        try {
            FederationFile.writeChanges(changesFile, lineage);
        } catch (ConfigurationException e) {
            LOG.warn("the new membership is in use, but not saved: {}", e.getMessage());
        }
    }
}
