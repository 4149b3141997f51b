package io.nxbft.client;

import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.api.Row;
import io.nxbft.client.internal.session.RequestKind;
import io.nxbft.internal.kv.KvAnswer;
import io.nxbft.internal.kv.KvRequest;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Sends the requests that came with version 2 of the store, and turns their answers into the public types. */
final class KvRequests {
    private final NxbftClient client;

    KvRequests(NxbftClient client) {
        this.client = client;
    }

    KvAnswer execute(KvRequest request) {
        try {
            return decode(client.engine().execute(KvRequest.CODEC.encode(request), kind(request), null));
        } catch (NxbftException e) {
            throw explain(e);
        }
    }

    CompletableFuture<KvAnswer> submit(KvRequest request) {
        return client.engine()
                .submit(KvRequest.CODEC.encode(request), kind(request), null)
                .exceptionallyCompose(failure -> CompletableFuture.failedFuture(
                        failure instanceof NxbftException known ? explain(known) : failure))
                .thenApply(KvRequests::decode);
    }

    Map<String, KeyValuePermissions> permissions() {
        Map<String, KeyValuePermissions> all = new LinkedHashMap<>();
        for (String from = ""; from != null; ) {
            KvAnswer.Restrictions page = (KvAnswer.Restrictions) execute(new KvRequest.ListRestrictions(from));
            for (KvRequest.Restrict each : page.restrictions()) {
                all.put(
                        each.prefix(),
                        new KeyValuePermissions(
                                each.access().readers(),
                                each.access().writers(),
                                each.access().owners()));
            }
            from = page.next();
        }
        return Collections.unmodifiableMap(all);
    }

    static Optional<List<KeyValueTransaction.Result>> results(KvAnswer answer) {
        return answer instanceof KvAnswer.Done done
                ? Optional.of(done.items().stream()
                        .map(item -> new KeyValueTransaction.Result(
                                item.key(), item.version(), Optional.ofNullable(item.value())))
                        .toList())
                : Optional.empty();
    }

    static KeyValueClient.EntryPage page(KvAnswer answer) {
        KvAnswer.Entries page = (KvAnswer.Entries) answer;
        return new KeyValueClient.EntryPage(
                page.items().stream()
                        .map(item -> new Row<>(
                                item.key(),
                                new KeyValueClient.Entry(Objects.requireNonNull(item.value()), item.version())))
                        .toList(),
                page.more());
    }

    private static RequestKind kind(KvRequest request) {
        return request.isRead() ? RequestKind.READ_OR_COMMAND : RequestKind.COMMAND;
    }

    private static KvAnswer decode(byte[] result) {
        return KvAnswer.CODEC.decode(ByteBuffer.wrap(result));
    }

    private static NxbftException explain(NxbftException failure) {
        return String.valueOf(failure.getMessage()).contains(KvRequest.UNKNOWN_TO_VERSION_1)
                ? new NotExecutedException(NotExecutedException.Reason.REFUSED, KvRequest.NEEDS_VERSION_2)
                : failure;
    }
}
