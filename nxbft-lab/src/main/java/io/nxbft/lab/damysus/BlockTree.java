package io.nxbft.lab.damysus;

import io.nxbft.core.host.Mark;
import io.nxbft.lab.baseline.ExecutionFeed;
import io.nxbft.lab.baseline.MemberContext;
import io.nxbft.lab.baseline.OpenRequests;
import io.nxbft.lab.baseline.PayloadStore;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The blocks that this member knows, the fetching of those that it lacks, and the commit rule. */
final class BlockTree {
    private static final int KEPT_VIEWS = 4096;
    private static final int SERVED_AT_ONCE = 128;

    private final MemberContext self;
    private final OpenRequests requests;
    private final PayloadStore payloads;
    private final ExecutionFeed feed;
    // A leader's checker signs one block for a view.
    private final NavigableMap<Integer, DamysusMessage.Proposal> blocks = new TreeMap<>();
    private final NavigableMap<Integer, List<PayloadStore.Held>> held = new TreeMap<>();
    private final Set<BlockId> asked = new HashSet<>();
    private BlockId executed = BlockId.GENESIS;
    private DamysusMessage.@Nullable Proposal proof;
    private int source;

    BlockTree(MemberContext self, OpenRequests requests, PayloadStore payloads, ExecutionFeed feed) {
        this.self = self;
        this.requests = requests;
        this.payloads = payloads;
        this.feed = feed;
        this.source = self.number();
    }

    int executedView() {
        return executed.view();
    }

    /** The block that decided the last executed one. It is all that a member which is behind needs to be told. */
    DamysusMessage.@Nullable Proposal proof() {
        return proof;
    }

    boolean hasOpenPayloads() {
        return !held.isEmpty();
    }

    boolean isNew(int view) {
        return view > executed.view() && !blocks.containsKey(view);
    }

    @Nullable
    Block newest() {
        return blocks.isEmpty() ? null : blocks.lastEntry().getValue().block();
    }

    void add(DamysusMessage.Proposal proposal, List<PayloadStore.Held> logged) {
        blocks.put(proposal.block().view(), proposal);
        asked.remove(proposal.block().link());
        if (!logged.isEmpty()) {
            held.put(proposal.block().view(), logged);
        }
    }

    /** The number of the newest payload of any view before this one. */
    long loggedBefore(int view) {
        return held.headMap(view).values().stream()
                .flatMap(List::stream)
                .mapToLong(PayloadStore.Held::number)
                .max()
                .orElse(0);
    }

    /** Whether this member has logged the block and all that it extends. It asks for what is missing. */
    boolean isComplete(BlockId last) {
        Deque<Block> chain = new ArrayDeque<>();
        BlockId link = last;
        for (Block block = find(link); link.view() > executed.view(); block = find(link)) {
            if (block == null) {
                ask(link);
                return false;
            }
            chain.addFirst(block);
            link = block.parent();
        }
        return link.equals(executed) && chain.stream().allMatch(this::hasPayloads);
    }

    /** Queues every open request that is not in this complete chain: any other block that has it is being passed over. */
    void queueAllBeside(BlockId last) {
        requests.offerAllAgain();
        for (Block block = find(last); block != null && block.view() > executed.view(); block = find(block.parent())) {
            held.getOrDefault(block.view(), List.of()).forEach(payload -> requests.claim(payload.requests()));
        }
    }

    /** Executes what the newest blocks decide. */
    void commit() {
        for (DamysusMessage.Proposal proposal :
                blocks.tailMap(executed.view() + 2, false).descendingMap().values()) {
            Block last = proposal.block();
            Block middle = last.justification().certified() ? find(last.parent()) : null;
            if (middle == null && last.justification().certified()) {
                ask(last.parent());
            }
            // A quorum has voted for the middle block, and so prepared its parent. Every later block extends that one.
            if (middle != null && middle.justification().certified()) {
                if (isComplete(middle.parent())) {
                    proof = proposal;
                    execute(middle.parent());
                }
                return;
            }
        }
    }

    void serve(int peer, DamysusMessage.Fetch wanted) {
        Block block = find(wanted.block());
        for (int sent = 0; block != null && block.view() > wanted.aboveView() && sent < SERVED_AT_ONCE; sent++) {
            self.send(peer, Objects.requireNonNull(blocks.get(block.view())));
            block = find(block.parent());
        }
    }

    void beat() {
        source = asked.isEmpty() && source != self.number() ? source : self.peerAfter(source);
        asked.clear();
    }

    private void execute(BlockId last) {
        Deque<Integer> views = new ArrayDeque<>();
        for (BlockId link = last;
                !link.equals(executed);
                link = Objects.requireNonNull(find(link)).parent()) {
            views.addFirst(link.view());
        }
        self.out().mark(Mark.DIRECT_COMMIT);
        views.stream()
                .map(held::remove)
                .filter(Objects::nonNull)
                .flatMap(List::stream)
                .forEach(feed::execute);
        executed = last;
        held.headMap(last.view()).values().stream().flatMap(List::stream).forEach(payloads::drop);
        held.headMap(last.view()).clear();
        blocks.headMap(last.view() - KEPT_VIEWS).clear();
    }

    private boolean hasPayloads(Block block) {
        for (int next = held.getOrDefault(block.view(), List.of()).size();
                next < block.payloads().size();
                next++) {
            PayloadStore.Held payload = payloads.take(block.payloads().get(next));
            if (payload == null) {
                return false;
            }
            held.computeIfAbsent(block.view(), unused -> new ArrayList<>()).add(payload);
        }
        return true;
    }

    private @Nullable Block find(BlockId link) {
        DamysusMessage.Proposal known = blocks.get(link.view());
        return known != null && known.block().link().equals(link) ? known.block() : null;
    }

    private void ask(BlockId link) {
        if (asked.add(link) && source != self.number()) {
            self.out().mark(Mark.BACKFILL_ASKED);
            self.send(source, new DamysusMessage.Fetch(link, executed.view()));
        }
    }
}
