package io.nxbft.lab.library;

import com.alipay.sofa.jraft.Closure;
import com.alipay.sofa.jraft.Iterator;
import com.alipay.sofa.jraft.JRaftUtils;
import com.alipay.sofa.jraft.Node;
import com.alipay.sofa.jraft.RaftGroupService;
import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.core.StateMachineAdapter;
import com.alipay.sofa.jraft.entity.Task;
import com.alipay.sofa.jraft.option.ApplyTaskMode;
import com.alipay.sofa.jraft.option.NodeOptions;
import com.alipay.sofa.jraft.option.RaftOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One SOFAJRaft node that applies every entry as a no-op. The library leaves the clients' port to its user, so it gets the
 * cheapest that there is.
 */
public final class JraftReplica extends StateMachineAdapter {
    static final int CLIENT_PORT = 1;

    public static void main(String[] arguments) throws IOException {
        int id = Integer.parseInt(arguments[0]);
        int basePort = Integer.parseInt(arguments[2]);
        Path folder = Files.createDirectories(Path.of(arguments[3], "node-" + id));
        NodeOptions options = new NodeOptions();
        options.setFsm(new JraftReplica());
        options.setLogUri(folder.resolve("log").toString());
        options.setRaftMetaUri(folder.resolve("meta").toString());
        options.setInitialConf(JRaftUtils.getConfiguration(IntStream.range(0, Integer.parseInt(arguments[1]))
                .mapToObj(i -> ServerProcesses.address(basePort, i, 0).toString())
                .collect(Collectors.joining(","))));
        // On two busy cores the default timeout causes elections.
        options.setElectionTimeoutMs(3000);
        options.setApplyTaskMode(ApplyTaskMode.Blocking);
        options.setDisableCli(true);
        tune(options.getRaftOptions());
        Node node = new RaftGroupService(
                        "lab",
                        JRaftUtils.getPeerId(
                                ServerProcesses.address(basePort, id, 0).toString()),
                        options)
                .start();
        FramePort.listen(
                ServerProcesses.address(basePort, id, CLIENT_PORT),
                null,
                (request, reply) ->
                        node.apply(new Task(ByteBuffer.wrap(request), status -> reply.accept(status.isOk()))));
        ServerProcesses.serveUntilInputEnds();
    }

    private static void tune(RaftOptions options) {
        options.setSync(true);
        options.setReplicatorPipeline(true);
        options.setApplyBatch(Integer.getInteger("jraft.applyBatch", 1024));
        options.setMaxEntriesSize(Integer.getInteger("jraft.maxEntriesSize", 4096));
        options.setMaxBodySize(1 << 20);
        options.setMaxAppendBufferSize(1 << 20);
        options.setDisruptorBufferSize(1 << 16);
    }

    @Override
    public void onApply(Iterator entries) {
        for (; entries.hasNext(); entries.next()) {
            Closure done = entries.done();
            if (done != null) {
                done.run(Status.OK());
            }
        }
    }
}
