package io.nxbft.core.oversight;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.FailOrders;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.FailOrder;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Vote;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The orders to fail commands that bind this member, and the approvals that may yet make one. Any thread may use it. */
public final class OrderBook {
    private static final String BLOB = "fail-order-";
    private static final int VERSION = 1;

    // A member repeats its approval for as long as its operator means it.
    private static final long APPROVAL_MILLIS = 3000;

    // Checking signatures costs time, so a member whose message fails is not heard for a moment.
    private static final long PENALTY_MILLIS = 1000;
    private static final long APPROVAL_PAUSE_MILLIS = 100;

    private record Approval(FailOrder order, long heardAtMillis) {}

    private final Map<FailOrder.Target, FailOrder> binding = new HashMap<>();
    private final Map<String, Approval> approvals = new TreeMap<>();
    private final Map<String, Long> checkedAtMillis = new HashMap<>();
    private final Map<String, Long> deafUntilMillis = new HashMap<>();
    private volatile List<FailOrder> orders = List.of();

    public OrderBook(Stored stored) {
        stored(stored).forEach(this::keep);
    }

    /** The orders on a disk, unchecked. */
    public static List<FailOrder> stored(Stored stored) {
        return stored.blobs().entrySet().stream()
                .filter(blob -> blob.getKey().startsWith(BLOB))
                .map(blob -> Decoder.whole(blob.getValue(), in -> {
                    in.version("an order to fail a command", VERSION);
                    return FailOrder.decode(in);
                }))
                .sorted(Comparator.comparingLong(order -> order.target().position()))
                .toList();
    }

    public static Effect.Store store(FailOrder order) {
        return new Effect.Store(
                BLOB + order.target().digest(),
                new Encoder().u8(VERSION).put(order).toBytes());
    }

    /** By position. The list is replaced whenever it changes. */
    public List<FailOrder> orders() {
        return orders;
    }

    /** Equal on members that hold the same orders. */
    public long fingerprint() {
        return orders.stream()
                .mapToLong(order -> new Decoder(order.target().digest().toBytes()).i64())
                .sum();
    }

    /** Those that are not part of an order yet, each with one vote. */
    public synchronized List<FailOrder> approvals(long nowMillis) {
        approvals
                .values()
                .removeIf(given ->
                        nowMillis - given.heardAtMillis > APPROVAL_MILLIS || binding.containsKey(given.order.target()));
        return approvals.values().stream().map(Approval::order).toList();
    }

    /** Takes what a member says, which may be this one. */
    public synchronized void accept(String member, FailOrders message, Lineage lineage, long nowMillis) {
        if (nowMillis < deafUntilMillis.getOrDefault(member, Long.MIN_VALUE)) {
            return;
        }
        for (FailOrder order : message.binding()) {
            // One from a charter that is not known here yet will be sent again.
            if (binding.containsKey(order.target()) || order.charterIn(lineage) == null) {
                continue;
            }
            if (!order.binds(lineage) || !keep(order)) {
                deafUntilMillis.put(member, nowMillis + PENALTY_MILLIS);
                return;
            }
        }
        if (message.approval() == null) {
            approvals.remove(member);
        } else {
            approve(member, message.approval(), lineage, nowMillis);
        }
    }

    private void approve(String member, FailOrder approval, Lineage lineage, long nowMillis) {
        Long before = checkedAtMillis.get(member);
        Charter charter = approval.charterIn(lineage);
        if (charter == null
                || binding.containsKey(approval.target())
                || (before != null && nowMillis - before < APPROVAL_PAUSE_MILLIS)) {
            return;
        }
        checkedAtMillis.put(member, nowMillis);
        if (!approval.signers().equals(List.of(member))
                || !approval.votes().get(0).isValid(charter, approval.target().digest())) {
            deafUntilMillis.put(member, nowMillis + PENALTY_MILLIS);
            return;
        }
        approvals.put(member, new Approval(approval, nowMillis));
        List<Vote> votes = approvals(nowMillis).stream()
                .filter(given -> given.target().equals(approval.target()))
                .map(given -> given.votes().get(0))
                .toList();
        if (votes.size() >= charter.quorum()) {
            keep(new FailOrder(approval.target(), votes));
        }
    }

    // The oldest makes room, as the likeliest to lie before every snapshot. Returns whether this one stays.
    private boolean keep(FailOrder order) {
        binding.put(order.target(), order);
        List<FailOrder> sorted = new ArrayList<>(binding.values());
        sorted.sort(Comparator.<FailOrder>comparingLong(one -> one.target().position())
                .thenComparing(one -> one.target().digest().toString()));
        if (sorted.size() > FailOrders.MAX_ORDERS) {
            binding.remove(sorted.remove(0).target());
        }
        orders = List.copyOf(sorted);
        return binding.containsKey(order.target());
    }
}
