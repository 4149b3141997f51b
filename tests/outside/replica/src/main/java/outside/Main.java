package outside;

import io.nxbft.server.Replica;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Embeds a replica of the built-in store for each operator's folder that it is given. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        List<Replica> replicas =
                Stream.of(arguments).map(Path::of).map(Replica::start).toList();
        replicas.forEach(replica -> replica.stopped().join());
    }
}
