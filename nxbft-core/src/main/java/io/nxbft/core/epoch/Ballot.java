package io.nxbft.core.epoch;

import io.nxbft.core.host.Self;
import io.nxbft.core.message.Message;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Origin;
import io.nxbft.internal.federation.Vote;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Collects signatures on a record that every member computes for itself, until they make its certificate. */
public final class Ballot {
    private final Self self;
    private final Chain chain;
    private final Origin.Kind kind;

    // One for each peer: a vote may arrive before this member has the record.
    private final Map<String, Message.RecordVote> latest = new TreeMap<>();
    // Their latest votes are not valid, and are not checked again with each of the others.
    private final Set<String> forgers = new HashSet<>();
    private @Nullable EpochRecord record;

    public Ballot(Self self, Chain chain, Origin.Kind kind) {
        this.self = self;
        this.chain = chain;
        this.kind = kind;
    }

    /** Signs the record, if this member has a say in it. */
    public void open(EpochRecord candidate) {
        record = candidate;
        forgers.clear();
        SigningKey key = self.identity().keyIn(signers(candidate));
        if (key != null) {
            Digest digest = candidate.digest();
            latest.put(self.name(), new Message.RecordVote(kind, candidate.number(), digest, key.sign(digest)));
            repeat();
        }
        count();
    }

    public void close() {
        record = null;
        latest.remove(self.name());
    }

    public void repeat() {
        Message.RecordVote own = latest.get(self.name());
        if (own != null && own.number() > chain.newestNumber()) {
            self.out().broadcast(own);
        }
    }

    public void onVote(String peer, Message.RecordVote vote) {
        latest.put(peer, vote);
        forgers.remove(peer);
        count();
    }

    /** Whether the member has sent a signature for the open record, valid or not. */
    public boolean hasVoted(String member) {
        Message.RecordVote vote = latest.get(member);
        return record != null && vote != null && vote.record().equals(record.digest());
    }

    private void count() {
        EpochRecord candidate = record;
        if (candidate == null || chain.get(candidate.number()) != null) {
            return;
        }
        Charter charter = signers(candidate);
        Map<String, Vote> votes = new TreeMap<>();
        latest.forEach((member, sent) -> {
            Vote vote = new Vote(member, sent.signature());
            if (!hasVoted(member) || forgers.contains(member)) {
                return;
            }
            if (vote.isValid(charter, candidate.digest())) {
                votes.put(member, vote);
            } else {
                forgers.add(member);
            }
        });
        if (candidate.origin().isCertifiedBy(votes.keySet(), charter)) {
            chain.add(new Certificate(candidate, List.copyOf(votes.values())));
        }
    }

    private Charter signers(EpochRecord candidate) {
        return chain.lineage().charter(candidate.origin().signingRevision());
    }
}
