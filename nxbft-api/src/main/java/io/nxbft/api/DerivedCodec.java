package io.nxbft.api;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What {@link Codec#of(Class)} makes. */
final class DerivedCodec<T> implements Codec<T> {
    private final Class<T> type;
    private final Mapping mapping;
    private final Mapping.Form form;

    DerivedCodec(Class<T> type, @Nullable String version, Mapping.Form form) {
        this(type, new Mappings(version).of(type), form);
    }

    private DerivedCodec(Class<T> type, Mapping mapping, Mapping.Form form) {
        this.type = type;
        this.mapping = mapping;
        this.form = form;
    }

    @Override
    public byte[] encode(T value) {
        Objects.requireNonNull(value, "null has no encoding; for nothing, use a record without components");
        Object document = mapping.toDocument(value, form);
        return form == Mapping.Form.JSON
                ? JsonText.write(document).getBytes(StandardCharsets.UTF_8)
                : Cbor.write(document);
    }

    // Class.cast would refuse the boxed value of long.class.
    @SuppressWarnings("unchecked")
    @Override
    public T decode(ByteBuffer bytes) {
        Object document = form == Mapping.Form.JSON ? JsonText.read(Cbor.text(bytes.slice())) : Cbor.read(bytes);
        if (document == null) {
            throw Mapping.expected("a value, not null");
        }
        return (T) mapping.fromDocument(document, form);
    }

    @Override
    public Optional<Codec<T>> json() {
        return Optional.of(new DerivedCodec<>(type, mapping, Mapping.Form.JSON));
    }

    @Override
    public Codec<T> inVersion(String version) {
        return new DerivedCodec<>(type, version, form);
    }
}
