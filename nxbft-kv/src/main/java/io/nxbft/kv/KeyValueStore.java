package io.nxbft.kv;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Context;
import io.nxbft.api.Principal;
import io.nxbft.api.Service;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvResult;
import io.nxbft.internal.request.LooksAhead;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Version 1 of the built-in store, in memory. */
public final class KeyValueStore implements StateMachine, LooksAhead {
    public static final Service SERVICE = Service.of(KvCommand.APPLICATION, "1", KeyValueStore::new);

    private static final int SNAPSHOT_VERSION = 1;
    private static final int MAX_DIGITS = 20;
    private static final byte[] NOTHING = new byte[0];

    private Slots slots = new Slots();
    private HashIndex hashed = new HashIndex(slots);
    private SortedIndex sorted = new SortedIndex(slots);
    private long newestVersion;

    @Override
    public void check(ByteBuffer command, Principal principal) {
        KvCommand.decode(command);
    }

    @Override
    public byte[] execute(ByteBuffer bytes, Context context) {
        return run(KvCommand.decode(bytes), context.position());
    }

    @Override
    public byte[] query(ByteBuffer bytes, Context context) {
        KvCommand command = KvCommand.decode(bytes);
        if (command.op() != KvCommand.Op.GET && command.op() != KvCommand.Op.LIST) {
            throw new CommandFailedException("a local read can only get or list");
        }
        return run(command, 0);
    }

    @Override
    public void lookAhead(List<ByteBuffer> commands) {
        hashed.warm(commands);
    }

    /** Shows each {@link Entry}, in the order of the keys. */
    void forEach(Consumer<byte[]> reader) {
        sorted.visit(NOTHING, key -> {
            reader.accept(slots.get(hashed.find(hashed.hash(key), key)));
            return true;
        });
    }

    private byte[] run(KvCommand command, long position) {
        if (command.op() == KvCommand.Op.NO_OP) {
            return NOTHING;
        }
        byte[] key = new byte[command.key().limit()];
        command.key().get(0, key);
        if (command.op() == KvCommand.Op.LIST) {
            return list(key, command.rest());
        }
        long hash = hashed.hash(key);
        int slot = hashed.find(hash, key);
        long version = slot < 0 ? 0 : Entry.version(slots.get(slot));
        if (!command.allows(version)) {
            return KvResult.encode(KvResult.Code.CONDITION_FAILED, version, 0);
        }
        return switch (command.op()) {
            case PUT -> {
                put(key, hash, slot, command.rest(), position);
                yield KvResult.encode(KvResult.Code.OK, position, 0);
            }
            case ADD -> add(key, hash, slot, command.rest().getLong(0), position);
            case DELETE -> delete(key, hash, slot);
            default -> get(slot);
        };
    }

    private byte[] get(int slot) {
        if (slot < 0) {
            return KvResult.encode(KvResult.Code.NOT_FOUND, 0, 0);
        }
        byte[] entry = slots.get(slot);
        return withValue(Entry.version(entry), entry, Entry.valueOffset(entry), Entry.valueLength(entry));
    }

    private void put(byte[] key, long hash, int slot, ByteBuffer value, long version) {
        boolean inPlace = slot >= 0 && Entry.valueLength(slots.get(slot)) == value.limit() && slots.isPrivate(slot);
        byte[] entry = inPlace ? slots.get(slot) : Entry.create(key, value.limit());
        Entry.set(entry, version, value);
        newestVersion = version;
        if (slot < 0) {
            insert(key, hash, entry);
        } else if (!inPlace) {
            slots.set(slot, entry);
        }
    }

    private void insert(byte[] key, long hash, byte[] entry) {
        int slot = slots.add(entry);
        hashed.add(hash, slot);
        sorted.add(key, slot);
    }

    private byte[] add(byte[] key, long hash, int slot, long amount, long position) {
        byte[] entry = slot < 0 ? NOTHING : slots.get(slot);
        String text = slot < 0
                ? "0"
                : new String(
                        entry,
                        Entry.valueOffset(entry),
                        Math.min(MAX_DIGITS + 1, Entry.valueLength(entry)),
                        StandardCharsets.US_ASCII);
        try {
            long sum = Math.addExact(Long.parseLong(text.length() > MAX_DIGITS ? "" : text), amount);
            put(key, hash, slot, ByteBuffer.wrap(Long.toString(sum).getBytes(StandardCharsets.US_ASCII)), position);
            return get(slot < 0 ? slots.size() - 1 : slot);
        } catch (NumberFormatException e) {
            return KvResult.encode(KvResult.Code.NOT_A_NUMBER, Entry.version(entry), 0);
        } catch (ArithmeticException e) {
            return KvResult.encode(KvResult.Code.OVERFLOW, Entry.version(entry), 0);
        }
    }

    private byte[] delete(byte[] key, long hash, int slot) {
        if (slot < 0) {
            return KvResult.encode(KvResult.Code.NOT_FOUND, 0, 0);
        }
        hashed.remove(hash, slot);
        sorted.remove(key);
        int last = slots.size() - 1;
        if (slot != last) {
            byte[] moved = Entry.key(slots.get(last));
            long movedHash = hashed.hash(moved);
            hashed.remove(movedHash, last);
            hashed.add(movedHash, slot);
            sorted.move(moved, slot);
        }
        slots.remove(slot);
        return KvResult.encode(KvResult.Code.OK, 0, 0);
    }

    private byte[] list(byte[] prefix, ByteBuffer rest) {
        int limit = rest.getInt(0);
        byte[] after = new byte[rest.limit() - Integer.BYTES];
        rest.get(Integer.BYTES, after);
        List<byte[]> keys = new ArrayList<>();
        sorted.visit(Arrays.compareUnsigned(prefix, after) > 0 ? prefix : after, key -> {
            boolean matches =
                    key.length >= prefix.length && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
            if (matches && !Arrays.equals(key, after)) {
                keys.add(key);
            }
            return matches && keys.size() <= limit;
        });
        Encoder page = new Encoder().bool(keys.size() > limit);
        keys.stream().limit(limit).forEach(page::bytes);
        return withValue(0, page.array(), 0, page.size());
    }

    private static byte[] withValue(long version, byte[] source, int offset, int length) {
        byte[] result = KvResult.encode(KvResult.Code.OK, version, length);
        System.arraycopy(source, offset, result, KvResult.VALUE_OFFSET, length);
        return result;
    }

    @Override
    public Snapshot snapshot() {
        return slots.capture(new byte[] {SNAPSHOT_VERSION}, newestVersion);
    }

    @Override
    public void restore(InputStream stream) throws IOException {
        // The old state goes first, so that there are never two in memory.
        slots = new Slots();
        hashed = new HashIndex(slots);
        sorted = new SortedIndex(slots);
        newestVersion = 0;
        DataInputStream in = new DataInputStream(stream);
        new Decoder(in.readNBytes(1)).version("the key-value snapshot", SNAPSHOT_VERSION);
        for (int left = in.readInt(); left > 0; left--) {
            int length = in.readInt();
            if (length <= Entry.KEY_OFFSET || length > Entry.MAX_BYTES) {
                throw new MalformedException("an entry of the key-value snapshot claims " + length + " bytes");
            }
            byte[] entry = new byte[length];
            in.readFully(entry);
            if (Entry.valueLength(entry) < 0) {
                throw new MalformedException("a key of the key-value snapshot is longer than its entry");
            }
            byte[] key = Entry.key(entry);
            long hash = hashed.hash(key);
            if (hashed.find(hash, key) >= 0) {
                throw new MalformedException("the key-value snapshot has a key twice");
            }
            insert(key, hash, entry);
            newestVersion = Math.max(newestVersion, Entry.version(entry));
        }
    }
}
