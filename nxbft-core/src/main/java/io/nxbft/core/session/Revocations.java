package io.nxbft.core.session;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Member;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The revoked certificates. No step costs more than a logarithm of their number, whatever serials are chosen. */
final class Revocations implements Encodable {
    // Ordered and never hashed, since a hostile operator chooses its serials.
    private static final Comparator<Bytes> BY_SERIAL =
            (one, other) -> Arrays.compareUnsigned(one.toArray(), other.toArray());

    private record Entry(long place, Governance.Revoked certificate, long untilMillis) {}

    // Snapshots list them in the order in which they came.
    private final NavigableMap<Long, Entry> byPlace = new TreeMap<>();
    private final NavigableSet<Entry> byExpiry =
            new TreeSet<>(Comparator.comparingLong(Entry::untilMillis).thenComparingLong(Entry::place));
    private final Map<String, NavigableMap<Bytes, Entry>> byOperator = new TreeMap<>();
    private final Set<String> changed = new TreeSet<>();

    private Copy copy = new Copy(Map.of());
    private long places;

    int countOf(String operator) {
        return of(operator).size();
    }

    /** Until when the certificate is revoked, or null if it is not. */
    @Nullable
    Long untilMillis(Governance.Revoked certificate) {
        Map<Bytes, Entry> own = byOperator.get(certificate.operator());
        Entry known = own == null ? null : own.get(certificate.serial());
        return known == null ? null : known.untilMillis;
    }

    void put(Governance.Revoked certificate, long untilMillis) {
        Entry known = of(certificate.operator()).get(certificate.serial());
        if (known == null) {
            changed.add(certificate.operator());
        } else {
            byExpiry.remove(known);
        }
        Entry entry = new Entry(known == null ? places++ : known.place, certificate, untilMillis);
        byPlace.put(entry.place, entry);
        byExpiry.add(entry);
        of(certificate.operator()).put(certificate.serial(), entry);
    }

    void expire(long timeMillis) {
        while (!byExpiry.isEmpty() && byExpiry.first().untilMillis < timeMillis) {
            Entry expired = byExpiry.first();
            byExpiry.remove(expired);
            byPlace.remove(expired.place);
            of(expired.certificate.operator()).remove(expired.certificate.serial());
            changed.add(expired.certificate.operator());
        }
    }

    /** An immutable copy, which is the same object until the set changes. Only the operators that changed are copied. */
    Set<Governance.Revoked> copy() {
        if (!changed.isEmpty()) {
            Map<String, NavigableSet<Bytes>> serials = new TreeMap<>(copy.serials);
            changed.forEach(
                    operator -> serials.put(operator, new TreeSet<>(of(operator).navigableKeySet())));
            changed.clear();
            copy = new Copy(serials);
        }
        return copy;
    }

    private NavigableMap<Bytes, Entry> of(String operator) {
        return byOperator.computeIfAbsent(operator, unused -> new TreeMap<>(BY_SERIAL));
    }

    void read(Decoder in) {
        for (int left = in.varint(); left > 0; left--) {
            put(
                    new Governance.Revoked(Member.decodeName(in), Bytes.decode(in, Decree.Revoke.MAX_SERIAL_BYTES)),
                    in.i64());
        }
    }

    @Override
    public void encode(Encoder out) {
        out.varint(byPlace.size());
        byPlace.values()
                .forEach(entry -> out.text(entry.certificate.operator())
                        .put(entry.certificate.serial())
                        .i64(entry.untilMillis));
    }

    private static final class Copy extends AbstractSet<Governance.Revoked> {
        private final Map<String, NavigableSet<Bytes>> serials;

        Copy(Map<String, NavigableSet<Bytes>> serials) {
            this.serials = serials;
        }

        @Override
        public boolean contains(@Nullable Object other) {
            if (other instanceof Governance.Revoked certificate) {
                Set<Bytes> own = serials.get(certificate.operator());
                return own != null && own.contains(certificate.serial());
            }
            return false;
        }

        @Override
        public Iterator<Governance.Revoked> iterator() {
            return serials.entrySet().stream()
                    .flatMap(own -> own.getValue().stream().map(serial -> new Governance.Revoked(own.getKey(), serial)))
                    .iterator();
        }

        @Override
        public int size() {
            return serials.values().stream().mapToInt(Set::size).sum();
        }
    }
}
