package io.nxbft.sim.kit;

import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Address;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;

/** One end of a connection on the client port, as the first release speaks it: it names no protocol in the handshake. */
record Frames(Socket socket) implements AutoCloseable {
    static Frames connect(Path credentials, Path authorities, Address replica) throws Exception {
        Socket socket =
                RawHttp.tls(credentials, authorities).getSocketFactory().createSocket(replica.host(), replica.port());
        socket.setSoTimeout(60_000);
        return new Frames(socket);
    }

    void send(byte[] content) throws IOException {
        socket.getOutputStream()
                .write(new Encoder().i32(content.length).raw(content).toBytes());
    }

    byte[] read() throws IOException {
        DataInputStream in = new DataInputStream(socket.getInputStream());
        return in.readNBytes(in.readInt());
    }

    ClientMessage ask(byte[] content) throws IOException {
        send(content);
        return ClientMessage.decode(read());
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
