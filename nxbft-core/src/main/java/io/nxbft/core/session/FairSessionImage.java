package io.nxbft.core.session;

import io.nxbft.api.Snapshot;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.request.Principals;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.SessionId;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** The sessions of protocol 2 at one position, as they go into a snapshot. It shares the results, which never change. */
final class FairSessionImage implements Snapshot {
    private static final int MAX_ITEM_BYTES = Reply.MAX_RESULTS_BYTES + 1024;

    private record Item(
            Session.Key key,
            long floor,
            long expiresAtMillis,
            Shares.Holder holder,
            List<FairSession.Result> results) {}

    private record Head(FairSession session, int results) {}

    private final List<Item> items = new ArrayList<>();

    FairSessionImage(Collection<FairSession> sessions) {
        for (FairSession session : sessions) {
            session.results.values().forEach(result -> result.commands().settle());
            items.add(new Item(
                    session.key,
                    session.floor,
                    session.expiresAtMillis,
                    session.holder,
                    List.copyOf(session.results.values())));
        }
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        items.sort(Comparator.comparing(Item::key));
        Sections.write(out, head -> head.varint(items.size()));
        for (Item item : items) {
            Sections.write(out, head -> {
                Principals.encode(item.key.principal(), head);
                head.put(item.key.id())
                        .i64(item.floor)
                        .i64(item.expiresAtMillis)
                        .put(item.holder)
                        .varint(item.results.size());
            });
            for (FairSession.Result result : item.results) {
                Sections.write(out, result);
            }
        }
    }

    static FairSessionTable read(InputStream in) throws IOException {
        FairSessionTable table = new FairSessionTable();
        for (int left = Sections.read(in, MAX_ITEM_BYTES, Decoder::varint); left > 0; left--) {
            Head head = Sections.read(in, MAX_ITEM_BYTES, item -> {
                Session.Key key = new Session.Key(Principals.decode(item), SessionId.decode(item));
                return new Head(
                        new FairSession(key, item.i64(), item.i64(), Shares.Holder.decode(item)), item.varint());
            });
            table.open(head.session);
            for (int i = 0; i < head.results; i++) {
                table.remember(head.session, Sections.read(in, MAX_ITEM_BYTES, FairSession.Result::decode));
            }
        }
        return table;
    }
}
