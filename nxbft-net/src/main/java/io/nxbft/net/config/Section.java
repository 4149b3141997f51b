package io.nxbft.net.config;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.codec.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** One table of a TOML file. It takes only the keys that it was told of, so a misspelt one is never passed over. */
public final class Section {
    private static final String FORMAT = "format";

    private final Path file;
    private final TomlTable table;
    private final int line;

    private Section(Path file, TomlTable table, int line, List<String> keys) {
        this.file = file;
        this.table = table;
        this.line = line;
        for (String key : table.keySet()) {
            if (!keys.contains(key)) {
                throw error(key, "unknown key '" + key + "'; the keys here are " + String.join(", ", keys));
            }
        }
    }

    /** Opens a file whose {@code format} must be this version or an earlier one. */
    public static Section read(Path file, int version, String... keys) {
        TomlParseResult parsed = Toml.parse(TextFiles.read(file));
        if (parsed.hasErrors()) {
            TomlParseError first = parsed.errors().get(0);
            throw new ConfigurationException(file + ", line " + first.position().line() + ": " + first.getMessage());
        }
        // The version comes first: a newer file's new keys are not mistakes.
        if (parsed.get(FORMAT) instanceof Long found && (found > version || found < 1)) {
            throw new ConfigurationException(file + " has format " + found + ", but this release reads format "
                    + version + (found > version ? "; upgrade NxBFT" : ""));
        }
        Section root = new Section(
                file,
                parsed,
                1,
                Stream.concat(Stream.of(FORMAT), Stream.of(keys)).toList());
        root.required(FORMAT, Long.class, "a whole number");
        return root;
    }

    public static String quote(String text) {
        return "\"" + Toml.tomlEscape(text) + "\"";
    }

    public static String quote(List<String> texts) {
        return texts.stream().map(Section::quote).collect(Collectors.joining(", ", "[", "]"));
    }

    public boolean has(String key) {
        return table.contains(List.of(key));
    }

    /** A table within this one. If it is missing, it is empty. */
    public Section section(String key, String... keys) {
        TomlTable inner = has(key) ? required(key, TomlTable.class, "a [table]") : Toml.parse("");
        return new Section(file, inner, lineOf(key), List.of(keys));
    }

    public List<Section> sections(String key, String... keys) {
        List<Section> sections = new ArrayList<>();
        TomlArray array = required(key, TomlArray.class, "a list of [[tables]]");
        for (int i = 0; i < array.size(); i++) {
            if (!(array.get(i) instanceof TomlTable inner)) {
                throw error(key, "'" + key + "' must be a list of [[tables]]");
            }
            TomlPosition position = array.inputPositionOf(i);
            sections.add(new Section(file, inner, position == null ? line : position.line(), List.of(keys)));
        }
        return sections;
    }

    public String text(String key) {
        return required(key, String.class, "a text in quotes");
    }

    public String text(String key, String fallback) {
        return has(key) ? text(key) : fallback;
    }

    /** A text that the parser turns into a value, or refuses with an {@link IllegalArgumentException}. */
    public <T> T value(String key, Function<String, T> parser) {
        return checked(key, () -> parser.apply(text(key)));
    }

    public <T> List<T> values(String key, Function<String, T> parser) {
        List<T> values = new ArrayList<>();
        for (Object item : has(key) ? required(key, TomlArray.class, "a [list]").toList() : List.of()) {
            if (!(item instanceof String text)) {
                throw error(key, "'" + key + "' must be a list of texts in quotes");
            }
            values.add(checked(key, () -> parser.apply(text)));
        }
        return values;
    }

    /** The constant whose {@code toString} is the key's text. */
    public <E extends Enum<E>> E choice(String key, E fallback) {
        List<E> choices = List.of(fallback.getDeclaringClass().getEnumConstants());
        String given = text(key, fallback.toString());
        return choices.stream()
                .filter(choice -> choice.toString().equals(given))
                .findFirst()
                .orElseThrow(() -> error(
                        key,
                        "'" + key + "' must be one of "
                                + quote(choices.stream().map(String::valueOf).toList())));
    }

    public boolean flag(String key, boolean fallback) {
        return has(key) ? required(key, Boolean.class, "true or false") : fallback;
    }

    public long number(String key, long fallback, long min, long max) {
        long value = has(key) ? required(key, Long.class, "a whole number") : fallback;
        if (value < min || value > max) {
            throw error(key, "'" + key + "' is " + value + ", but must be from " + min + " to " + max);
        }
        return value;
    }

    /** Builds a value, and blames what its constructor refuses on a key or, if there is no such key, on this table. */
    public <T> T checked(String key, Supplier<T> builder) {
        try {
            return builder.get();
        } catch (IllegalArgumentException | MalformedException e) {
            throw error(key, (has(key) ? "'" + key + "': " : "") + e.getMessage());
        }
    }

    private <T> T required(String key, Class<T> type, String described) {
        Object value = table.get(List.of(key));
        if (!type.isInstance(value)) {
            throw error(key, "'" + key + "' " + (value == null ? "is missing; it is " : "must be ") + described);
        }
        return type.cast(value);
    }

    private ConfigurationException error(String key, String cause) {
        return new ConfigurationException(file + ", line " + lineOf(key) + ": " + cause);
    }

    private int lineOf(String key) {
        TomlPosition position = table.inputPositionOf(List.of(key));
        return position == null ? line : position.line();
    }
}
