package io.nxbft.api;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Optionals and collections. Sets and maps are written sorted and read in that order, so they iterate alike everywhere. */
final class ContainerMappings {
    private ContainerMappings() {}

    record OfOptional(Mapping content) implements Mapping {
        @Override
        public @Nullable Object toDocument(Object value, Form form) {
            return ((Optional<?>) value)
                    .map(present -> content.toDocument(present, form))
                    .orElse(null);
        }

        @Override
        public Object fromDocument(Object document, Form form) {
            return Optional.of(content.fromDocument(document, form));
        }

        @Override
        public Object absent() {
            return Optional.empty();
        }
    }

    record OfList(Mapping item) implements Mapping {
        @Override
        public List<@Nullable Object> toDocument(Object value, Form form) {
            List<@Nullable Object> documents = new ArrayList<>();
            ((Collection<?>) value).forEach(each -> documents.add(item.write(each, form)));
            return documents;
        }

        @Override
        public List<@Nullable Object> fromDocument(Object document, Form form) {
            List<@Nullable Object> values = new ArrayList<>();
            array(document).forEach(each -> values.add(item.read(each, form)));
            return Collections.unmodifiableList(values);
        }

        @Override
        public Object absent() {
            return List.of();
        }
    }

    record OfSet(Mapping item) implements Mapping {
        @Override
        public Object toDocument(Object value, Form form) {
            return new OfList(item).toDocument(sorted((Set<?>) value, item), form);
        }

        @Override
        public Object fromDocument(Object document, Form form) {
            return Collections.unmodifiableSet(
                    new LinkedHashSet<>(sorted(new OfList(item).fromDocument(document, form), item)));
        }

        @Override
        public Object absent() {
            return Set.of();
        }
    }

    /** With text for keys it is an object, and otherwise an array of pairs. */
    record OfMap(Mapping key, Mapping value, boolean textKeys) implements Mapping {
        @Override
        public Object toDocument(Object map, Form form) {
            Map<?, ?> entries = (Map<?, ?>) map;
            Map<@Nullable Object, @Nullable Object> fields = new LinkedHashMap<>();
            for (Object each : sortedKeys(entries.keySet())) {
                fields.put(key.write(Objects.requireNonNull(each), form), value.write(entries.get(each), form));
            }
            return textKeys
                    ? fields
                    : fields.entrySet().stream()
                            .map(pair -> Arrays.asList(pair.getKey(), pair.getValue()))
                            .toList();
        }

        @Override
        public Object fromDocument(Object document, Form form) {
            Map<@Nullable Object, @Nullable Object> read = new HashMap<>();
            if (textKeys) {
                object(document).forEach((name, each) -> read.put(name, value.read(each, form)));
            } else {
                for (Object item : array(document)) {
                    if (!(item instanceof List<?> pair) || pair.size() != 2 || pair.get(0) == null) {
                        throw Mapping.expected("pairs of a key and a value");
                    }
                    read.put(key.read(pair.get(0), form), value.read(pair.get(1), form));
                }
                requireDistinct(read.size(), array(document).size());
            }
            Map<@Nullable Object, @Nullable Object> ordered = new LinkedHashMap<>();
            sortedKeys(read.keySet()).forEach(each -> ordered.put(each, read.get(each)));
            return Collections.unmodifiableMap(ordered);
        }

        @Override
        public Object absent() {
            return Map.of();
        }

        // Arrays are equal only to themselves. Which of two with the same bytes counted would hang on their hash codes.
        private Collection<?> sortedKeys(Set<?> keys) {
            Collection<?> sorted = sorted(keys, key);
            requireDistinct(sorted.size(), keys.size());
            return sorted;
        }

        private static void requireDistinct(int distinct, int given) {
            if (distinct != given) {
                throw new IllegalArgumentException("a map has the same key twice");
            }
        }
    }

    static Map<?, ?> object(Object document) {
        if (document instanceof Map<?, ?> fields) {
            return fields;
        }
        throw Mapping.expected("an object");
    }

    private static List<?> array(Object document) {
        if (document instanceof List<?> items) {
            return items;
        }
        throw Mapping.expected("an array");
    }

    private static Collection<?> sorted(Collection<?> values, Mapping mapping) {
        Map<byte[], @Nullable Object> byBytes = new TreeMap<>(Arrays::compareUnsigned);
        values.forEach(value -> byBytes.put(Cbor.write(mapping.write(value, Mapping.Form.BINARY)), value));
        return byBytes.values();
    }
}
