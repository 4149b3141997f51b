package io.nxbft.server.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import io.nxbft.api.Codec;
import io.nxbft.api.CommandFailedException;
import io.nxbft.internal.kv.KvAnswer;
import io.nxbft.internal.kv.KvRequest;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The store's transactions and listings as JSON, for HTTP and the command line alike. */
public final class KvJson {
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();
    private static final Set<String> NUMBERS = Set.of("version", "ttl");

    private KvJson() {}

    /** Throws {@link CommandFailedException}, with the cause, unless the bytes are a transaction. */
    public static KvRequest.Transact transaction(byte[] json) {
        List<KvRequest.Condition> conditions = new ArrayList<>();
        List<KvRequest.Step> steps = new ArrayList<>();
        try (JsonParser in = FACTORY.createParser(json)) {
            require(in.nextToken() == JsonToken.START_OBJECT, "a transaction is an object with 'if' and 'then'");
            for (String part = in.nextFieldName(); part != null; part = in.nextFieldName()) {
                require(
                        part.equals("if") || part.equals("then"),
                        "a transaction has 'if' and 'then', but no '" + part + "'");
                require(in.nextToken() == JsonToken.START_ARRAY, "'" + part + "' is an array of objects");
                while (in.nextToken() != JsonToken.END_ARRAY) {
                    if (part.equals("if")) {
                        conditions.add(condition(fields(in)));
                    } else {
                        steps.add(step(fields(in)));
                    }
                }
            }
            require(in.nextToken() == null, "text follows the transaction");
        } catch (IOException e) {
            throw new CommandFailedException("this is not JSON: "
                    + (e instanceof JsonProcessingException bad
                            ? withoutSource(bad.getOriginalMessage())
                            : e.getMessage()));
        }
        return new KvRequest.Transact(conditions, steps);
    }

    public static String results(KvAnswer.Done done) {
        return JsonWriter.text(JsonWriter.object(
                "results", done.items().stream().map(KvJson::item).toList()));
    }

    public static Map<String, Object> item(KvAnswer.Item item) {
        Map<String, Object> object = JsonWriter.object("key", item.key(), "version", item.version());
        if (item.value() != null) {
            object.put("value", Base64.getEncoder().encodeToString(item.value()));
        }
        if (item.expiresAtMillis() != 0) {
            object.put("expires", Instant.ofEpochMilli(item.expiresAtMillis()));
        }
        return object;
    }

    public static String describe(KvAnswer.Unmet unmet) {
        return "the key '" + unmet.key() + "' "
                + (unmet.version() == 0 ? "is absent" : "has version " + unmet.version());
    }

    private static Map<String, String> fields(JsonParser in) throws IOException {
        require(in.currentToken() == JsonToken.START_OBJECT, "each condition and step is an object");
        Map<String, String> fields = new HashMap<>();
        for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
            JsonToken token = in.nextToken();
            if (NUMBERS.contains(name)) {
                require(
                        token == JsonToken.VALUE_NUMBER_INT && in.getText().matches("[0-9]{1,18}"),
                        "'" + name + "' is a whole number, and not negative");
            } else {
                require(token == JsonToken.VALUE_STRING, "'" + name + "' is text");
                require(
                        Codec.TEXT
                                .decode(ByteBuffer.wrap(Codec.TEXT.encode(in.getText())))
                                .equals(in.getText()),
                        "'" + name + "' is not valid Unicode");
            }
            fields.put(name, in.getText());
        }
        return fields;
    }

    private static KvRequest.Condition condition(Map<String, String> fields) {
        require(fields.keySet().equals(Set.of("key", "version")), "a condition has 'key' and 'version'");
        return new KvRequest.Condition(
                fields.getOrDefault("key", ""), Long.parseLong(fields.getOrDefault("version", "")));
    }

    private static KvRequest.Step step(Map<String, String> fields) {
        if (fields.keySet().equals(Set.of("get"))) {
            return new KvRequest.Get(fields.getOrDefault("get", ""));
        } else if (fields.keySet().equals(Set.of("delete"))) {
            return new KvRequest.Delete(fields.getOrDefault("delete", ""));
        }
        require(
                fields.keySet().equals(Set.of("put", "value"))
                        || fields.keySet().equals(Set.of("put", "value", "ttl")),
                "a step has 'get', or 'delete', or 'put' with 'value' and perhaps 'ttl'");
        long seconds = Long.parseLong(fields.getOrDefault("ttl", "0"));
        require(
                (seconds > 0 || !fields.containsKey("ttl")) && seconds <= KvRequest.MAX_TTL_MILLIS / 1000,
                "'ttl' is from a second to 100 years");
        try {
            return new KvRequest.Put(
                    fields.getOrDefault("put", ""),
                    Base64.getDecoder().decode(fields.getOrDefault("value", "")),
                    1000 * seconds);
        } catch (IllegalArgumentException e) {
            throw new CommandFailedException("a step's 'value' is not Base64");
        }
    }

    // Jackson names one of its own settings wherever it points to a place.
    private static String withoutSource(String message) {
        return message.replaceAll("\\[Source: [^;]*; (line: \\d+, column: \\d+)]", "$1");
    }

    private static void require(boolean holds, String rule) {
        if (!holds) {
            throw new CommandFailedException(rule);
        }
    }
}
