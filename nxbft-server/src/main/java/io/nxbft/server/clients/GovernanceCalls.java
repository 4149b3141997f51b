package io.nxbft.server.clients;

import io.nxbft.api.Principal;
import io.nxbft.core.host.Event;
import io.nxbft.core.session.Governance;
import io.nxbft.internal.client.Briefing;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.federation.Change;
import io.nxbft.internal.federation.Stance;
import io.nxbft.internal.federation.Survey;
import io.nxbft.server.threads.Inbox;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Takes an operator's stance for the core, and tells it how things stand. Nothing here is ordered. */
public final class GovernanceCalls {
    private static final int MAX_OPEN_PER_OPERATOR = 4;
    private static final long STANCE_SPACING_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private final Inbox inbox;
    private final Supplier<CompletableFuture<Survey>> surveys;
    private final Supplier<Governance.View> governance;
    private final Executor threads;
    private final Map<String, Integer> open = new HashMap<>();
    private final Map<String, Long> declaredAtNanos = new HashMap<>();

    public GovernanceCalls(
            Inbox inbox,
            Supplier<CompletableFuture<Survey>> surveys,
            Supplier<Governance.View> governance,
            Executor threads) {
        this.inbox = inbox;
        this.surveys = surveys;
        this.governance = governance;
        this.threads = threads;
    }

    void answer(Principal caller, ClientMessage.Call call, Consumer<ClientMessage.Return> result) {
        String operator = caller.operator();
        if (!Governance.isOperator(caller)) {
            result.accept(ClientMessage.Return.because(
                    call.id(), ClientMessage.Return.Code.REFUSED, caller + " is a client, and only operators govern"));
            return;
        }
        Stance stance = Decoder.whole(call.argument(), in -> in.optional(Stance::decode));
        if (!enter(operator)) {
            result.accept(ClientMessage.Return.because(
                    call.id(), ClientMessage.Return.Code.BUSY, "too many calls of " + operator + " are waiting"));
            return;
        }
        // The caller sends its stance again until a survey shows it.
        if (stance != null && stance.member().equals(operator) && mayDeclare(operator)) {
            inbox.post(new Event.Declared(stance));
        }
        surveys.get()
                .thenApplyAsync(survey -> brief(operator, survey).toBytes(), threads)
                .handle((briefing, failure) -> {
                    leave(operator);
                    return failure == null
                            ? new ClientMessage.Return(call.id(), ClientMessage.Return.Code.DONE, briefing)
                            : ClientMessage.Return.because(
                                    call.id(), ClientMessage.Return.Code.BUSY, "the replica is stopping");
                })
                .thenAccept(result);
    }

    private Briefing brief(String operator, Survey survey) {
        Governance.View view = governance.get();
        // An operator can propose charters of half a MiB, and all of those would not fit a frame.
        List<Change> logged = view.open().stream()
                .filter(change -> change.toBytes().length
                        <= Briefing.MAX_LOGGED_BYTES / view.open().size())
                .toList();
        List<Bytes> revoked = view.revoked().stream()
                .filter(known -> known.operator().equals(operator))
                .map(Governance.Revoked::serial)
                .toList();
        return new Briefing(survey, logged, revoked);
    }

    private synchronized boolean enter(String operator) {
        boolean room = open.getOrDefault(operator, 0) < MAX_OPEN_PER_OPERATOR;
        if (room) {
            open.merge(operator, 1, Integer::sum);
        }
        return room;
    }

    private synchronized void leave(String operator) {
        open.computeIfPresent(operator, (unused, count) -> count == 1 ? null : count - 1);
    }

    private synchronized boolean mayDeclare(String operator) {
        long now = System.nanoTime();
        declaredAtNanos.values().removeIf(last -> now - last >= STANCE_SPACING_NANOS);
        return declaredAtNanos.putIfAbsent(operator, now) == null;
    }
}
