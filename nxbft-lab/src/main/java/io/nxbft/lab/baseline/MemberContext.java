package io.nxbft.lab.baseline;

import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Outbox;
import io.nxbft.core.message.Message;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** One member's place among the others: its number, its signatures, the time and the outbox. */
public final class MemberContext {
    private static final int REMEMBERED_CHECKS = 512;

    private final Identity identity;
    private final Charter charter;
    private final List<String> names;
    private final int number;
    private final SigningKey key;
    private final Outbox out = new Outbox();
    private final Set<Integer> connected = new TreeSet<>();
    // A signature remembers a check that passed, so only its first counts as work.
    private final Set<Signature> checked = Collections.newSetFromMap(new IdentityHashMap<>());
    private long checks;
    private Moment now = new Moment(0, 0);

    MemberContext(Identity identity) {
        this.identity = identity;
        this.charter = identity.lineage().founding();
        this.names = charter.names();
        this.number = charter.indexOf(identity.name());
        this.key = Objects.requireNonNull(identity.keyIn(charter));
    }

    public int number() {
        return number;
    }

    public int members() {
        return names.size();
    }

    public int quorum() {
        return charter.quorum();
    }

    /** The highest value that at least one correct member has reached, given each member's word. */
    public int vouched(int[] claims) {
        int[] sorted = claims.clone();
        Arrays.sort(sorted);
        return sorted[sorted.length - 1 - charter.faults()];
    }

    public long nowMillis() {
        return now.steadyMillis();
    }

    public Outbox out() {
        return out;
    }

    /** Starts the input of a digest that is signed for this purpose alone. */
    public Encoder begin(String purpose) {
        return new Encoder().text(purpose).put(identity.lineage().federation());
    }

    /** Only a trusted component may call this. Its key is the replica key, since the lab attests nothing. */
    public Signature sign(Digest digest) {
        out.mark(Mark.VERTEX_SIGNED);
        Signature signature = key.sign(digest);
        remember(signature);
        return signature;
    }

    public boolean isSigned(int member, Digest digest, Signature signature) {
        checks += remember(signature) ? 1 : 0;
        return member < members()
                && signature.isBy(charter.members().get(member).replicaKey(), digest);
    }

    public void send(int member, Encodable note) {
        out.send(name(member), new Message.Foreign(note));
    }

    public void broadcast(Encodable note) {
        out.broadcast(new Message.Foreign(note));
    }

    /** The next peer that is connected, in a circle. */
    public int peerAfter(int member) {
        return IntStream.rangeClosed(1, members())
                .map(step -> (member + step) % members())
                .filter(connected::contains)
                .findFirst()
                .orElse(member);
    }

    long checks() {
        return checks;
    }

    long wallMillis() {
        return now.wallMillis();
    }

    Lineage lineage() {
        return identity.lineage();
    }

    String name(int member) {
        return names.get(member);
    }

    int numberOf(String member) {
        return names.indexOf(member);
    }

    Set<Integer> connected() {
        return connected;
    }

    void setTime(Moment moment) {
        now = moment;
    }

    private boolean remember(Signature signature) {
        if (checked.size() > REMEMBERED_CHECKS) {
            checked.clear();
        }
        return checked.add(signature);
    }
}
