package io.nxbft.enclave.nitro;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.dataformat.cbor.CBORFactory;
import com.fasterxml.jackson.dataformat.cbor.CBORGenerator;
import com.fasterxml.jackson.dataformat.cbor.CBORParser;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** CBOR as maps, lists, texts, {@link Bytes} and longs. The keys of a map are texts, also where they were numbers. */
final class Cbor {
    private static final int COSE_SIGN1_TAG = 18;
    private static final CBORFactory FORMAT = CBORFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(8).build())
            .build();

    private Cbor() {}

    /** Reads the one value that fills the array. A field that is null is left out. */
    static Object read(byte[] bytes) {
        try (CBORParser parser = FORMAT.createParser(bytes)) {
            parser.nextToken();
            Object value = read(
                    parser, parser.isExpectedStartArrayToken() && parser.getCurrentTag() == COSE_SIGN1_TAG ? 1 : 0);
            if (parser.currentLocation().getByteOffset() != bytes.length) {
                throw new MalformedException("bytes follow its end");
            }
            return value;
        } catch (MalformedException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            // Every member judges these bytes, so no fault of the library may end one.
            throw new MalformedException("it is not valid CBOR: "
                    + String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
        }
    }

    private static Object read(CBORParser parser, int tags) throws IOException {
        JsonToken token = parser.currentToken();
        if (parser.getCurrentTags().size() != tags) {
            throw new MalformedException("it has a tag that does not belong");
        } else if (token == JsonToken.START_OBJECT) {
            Map<String, Object> fields = new HashMap<>();
            while (parser.nextToken() != JsonToken.END_OBJECT) {
                String name = parser.currentName();
                if (parser.nextToken() != JsonToken.VALUE_NULL) {
                    fields.put(name, read(parser, 0));
                }
            }
            return fields;
        } else if (token == JsonToken.START_ARRAY) {
            List<Object> values = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                values.add(read(parser, 0));
            }
            return values;
        } else if (token == JsonToken.VALUE_EMBEDDED_OBJECT) {
            return Bytes.copyOf(parser.getBinaryValue());
        } else if (token == JsonToken.VALUE_NUMBER_INT) {
            return parser.getLongValue();
        } else if (token == JsonToken.VALUE_STRING) {
            return parser.getText();
        }
        throw new MalformedException("it is cut short, or has a value of an unexpected type");
    }

    /** Writes texts, bytes, nulls, lists and maps, each with its length. */
    static byte[] write(Object value) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (CBORGenerator out = FORMAT.createGenerator(bytes)) {
            write(out, value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    private static void write(CBORGenerator out, @Nullable Object value) throws IOException {
        if (value instanceof List<?> list) {
            out.writeStartArray(list, list.size());
            for (Object element : list) {
                write(out, element);
            }
            out.writeEndArray();
        } else if (value instanceof Map<?, ?> map) {
            out.writeStartObject(map, map.size());
            for (Map.Entry<?, ?> field : map.entrySet()) {
                out.writeFieldName(field.getKey().toString());
                write(out, field.getValue());
            }
            out.writeEndObject();
        } else if (value instanceof Bytes bytes) {
            out.writeBinary(bytes.toArray());
        } else if (value == null) {
            out.writeNull();
        } else {
            out.writeString((String) value);
        }
    }

    static <T> T as(Class<T> type, String what, @Nullable Object value) {
        if (value == null || !type.isInstance(value)) {
            throw new MalformedException(what + " is missing or of the wrong type");
        }
        return type.cast(value);
    }
}
