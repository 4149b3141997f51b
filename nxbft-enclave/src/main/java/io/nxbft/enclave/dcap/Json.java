package io.nxbft.enclave.dcap;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JSON object of Intel's. A field that is missing or of another type is malformed. */
final class Json {
    private static final JsonFactory PARSERS = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(16).build())
            .build();

    private final Map<String, Object> fields = new HashMap<>();

    private Json() {}

    static Json parse(Bytes utf8) {
        try (JsonParser parser = PARSERS.createParser(new String(utf8.toArray(), StandardCharsets.UTF_8))) {
            if (parser.nextToken() == JsonToken.START_OBJECT
                    && read(parser) instanceof Json object
                    && parser.nextToken() == null) {
                return object;
            }
            throw new MalformedException("it is not one JSON object");
        } catch (IOException e) {
            throw new MalformedException("it is not valid JSON");
        }
    }

    private static Object read(JsonParser parser) throws IOException {
        JsonToken token = parser.currentToken();
        if (token == JsonToken.START_OBJECT) {
            Json object = new Json();
            for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
                parser.nextToken();
                object.fields.put(name, read(parser));
            }
            return object;
        }
        if (token == JsonToken.START_ARRAY) {
            List<Object> values = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                values.add(read(parser));
            }
            return values;
        }
        if (token == JsonToken.VALUE_NUMBER_INT) {
            return parser.getIntValue();
        }
        return token == JsonToken.VALUE_STRING ? parser.getText() : token;
    }

    boolean has(String name) {
        return fields.containsKey(name);
    }

    Json object(String name) {
        return as(Json.class, name, fields.get(name));
    }

    String text(String name) {
        return as(String.class, name, fields.get(name));
    }

    int number(String name) {
        return as(Integer.class, name, fields.get(name));
    }

    int numberOrZero(String name) {
        return fields.get(name) instanceof Integer number ? number : 0;
    }

    Bytes hex(String name) {
        return Bytes.copyOf(HexFormat.of().parseHex(text(name)));
    }

    <T> List<T> list(String name, Class<T> type) {
        List<?> values = as(List.class, name, fields.get(name));
        return values.stream().map(value -> as(type, name, value)).toList();
    }

    private static <T> T as(Class<T> type, String name, @Nullable Object value) {
        if (value == null || !type.isInstance(value)) {
            throw new MalformedException("its field " + name + " is missing or of the wrong type");
        }
        return type.cast(value);
    }
}
