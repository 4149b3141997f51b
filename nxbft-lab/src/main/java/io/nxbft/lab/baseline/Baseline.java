package io.nxbft.lab.baseline;

import io.nxbft.api.ConfigurationException;
import io.nxbft.core.DagView;
import io.nxbft.core.Protocol;
import io.nxbft.core.Status;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.federation.Member;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** A leader-based protocol on NxBFT's hosts. As in its paper, a member that has crashed never comes back. */
public abstract class Baseline implements Protocol {
    protected final MemberContext self;
    protected final OpenRequests requests;
    protected final PayloadStore payloads;
    protected final ExecutionFeed feed;
    private final Settings settings;
    private boolean started;
    private long beatAtMillis;
    private long dueAtMillis = Long.MAX_VALUE;

    protected Baseline(Identity identity, Settings settings, Stored stored) {
        if (!stored.logs().isEmpty()) {
            throw new ConfigurationException("this protocol has no recovery; start it on an empty data folder");
        }
        this.settings = settings;
        this.self = new MemberContext(identity);
        this.requests = new OpenRequests(self, settings);
        this.payloads = new PayloadStore(self, settings);
        this.feed = new ExecutionFeed(self, requests, payloads);
    }

    /** Takes a peer's note, and may throw {@link MalformedException}. */
    protected abstract void receive(int peer, Encodable note);

    /** Does all that the notes so far and the time allow. */
    protected abstract void advance();

    /** Says again what a broken connection may have lost. */
    protected abstract void beat();

    protected abstract int view();

    @Override
    public final List<Effect> step(Moment now, List<Event> events) {
        self.setTime(now);
        if (!started) {
            started = true;
            List<Member> peers = new ArrayList<>(self.lineage().founding().members());
            peers.remove(self.number());
            self.out().add(new Effect.Meet(self.lineage(), null, peers));
        }
        events.forEach(this::accept);
        if (self.nowMillis() >= beatAtMillis) {
            beatAtMillis = self.nowMillis() + Peers.BEAT_MILLIS;
            payloads.beat();
            beat();
        }
        dueAtMillis = Long.MAX_VALUE;
        advance();
        return self.out().drain();
    }

    /** A note as it arrives: as an object in a simulation, and as bytes from a socket. */
    protected static Encodable read(Encodable note, Class<?> notes, Function<Decoder, Encodable> reader) {
        return notes.isInstance(note) || note instanceof PayloadStore.Fetch
                ? note
                : Decoder.whole(note.toBytes(), reader);
    }

    /** Whether that time has come. If not, the member is woken then. */
    protected final boolean isDue(long atMillis) {
        dueAtMillis = atMillis > self.nowMillis() ? Math.min(dueAtMillis, atMillis) : dueAtMillis;
        return atMillis <= self.nowMillis();
    }

    /** The pacing that NxBFT has too: a block waits for a minimum batch, but only for so long. */
    protected final boolean hasBatch(long waitingSinceMillis) {
        return requests.queuedCommands() >= settings.minBatch()
                || isDue(waitingSinceMillis + settings.vertexTimerMillis());
    }

    /** How many signatures this member has checked. */
    public final long checks() {
        return self.checks();
    }

    @Override
    public final long wakeAtMillis() {
        return Math.min(beatAtMillis, dueAtMillis);
    }

    @Override
    public final Status.State state() {
        return self.connected().size() + 1 >= self.quorum() ? Status.State.ACTIVE : Status.State.STALLED;
    }

    @Override
    public final Status status() {
        return new Status(state(), payloads.segment(), view(), List.of(), "", List.of());
    }

    @Override
    public final DagView picture() {
        return DagView.NOTHING;
    }

    @Override
    public final long count(Mark mark) {
        return self.out().count(mark);
    }

    private void accept(Event event) {
        if (event instanceof Event.Received received) {
            onMessage(self.numberOf(received.peer()), received.message());
        } else if (event instanceof Event.Submitted submitted) {
            requests.submit(submitted.submission());
        } else if (event instanceof Event.Synced synced) {
            self.out().synced(synced.ticket());
        } else if (event instanceof Event.Connected link) {
            self.connected().add(self.numberOf(link.peer()));
        } else if (event instanceof Event.Disconnected link) {
            self.connected().remove(self.numberOf(link.peer()));
        } else if (event instanceof Event.SnapshotWritten written) {
            feed.onSnapshot(written.manifest().epoch());
        }
    }

    private void onMessage(int peer, Message message) {
        if (message instanceof SignedVertex payload) {
            payloads.arrived(payload);
        } else if (message instanceof Message.Foreign foreign) {
            try {
                receive(peer, foreign.content());
            } catch (MalformedException e) {
                self.out().mark(Mark.VERTEX_INVALID);
            }
        }
    }
}
