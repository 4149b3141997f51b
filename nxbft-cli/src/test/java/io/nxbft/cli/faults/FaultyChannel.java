package io.nxbft.cli.faults;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;

/** An open file that tells of every write and sync. What it could not tell of, it refuses. */
final class FaultyChannel extends FileChannel {
    /** Hears of each change once the real file has it. */
    interface Changes {
        void wrote(long position, byte[] bytes);

        void truncated(long size);

        void synced() throws IOException;
    }

    private final FileChannel real;
    private final Runnable gate;
    private final Changes changes;

    /** The gate runs before each read, write and sync, and may hold it up. */
    FaultyChannel(FileChannel real, Runnable gate, Changes changes) {
        this.real = real;
        this.gate = gate;
        this.changes = changes;
    }

    @Override
    public int write(ByteBuffer source, long position) throws IOException {
        gate.run();
        ByteBuffer before = source.duplicate();
        byte[] written = new byte[real.write(source, position)];
        before.get(written);
        changes.wrote(position, written);
        return written.length;
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
        int count = write(source, real.position());
        real.position(real.position() + count);
        return count;
    }

    @Override
    public FileChannel truncate(long size) throws IOException {
        gate.run();
        real.truncate(size);
        changes.truncated(size);
        return this;
    }
    // The real file is not synced: only the image outlives a staged power cut.
    @Override
    public void force(boolean metadata) throws IOException {
        gate.run();
        changes.synced();
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        gate.run();
        return real.read(target);
    }

    @Override
    public int read(ByteBuffer target, long position) throws IOException {
        gate.run();
        return real.read(target, position);
    }

    @Override
    public long read(ByteBuffer[] targets, int offset, int length) throws IOException {
        gate.run();
        return real.read(targets, offset, length);
    }

    @Override
    public long position() throws IOException {
        return real.position();
    }

    @Override
    public FileChannel position(long position) throws IOException {
        real.position(position);
        return this;
    }

    @Override
    public long size() throws IOException {
        return real.size();
    }

    @Override
    public long transferTo(long position, long count, WritableByteChannel target) throws IOException {
        return real.transferTo(position, count, target);
    }

    @Override
    public FileLock lock(long position, long size, boolean shared) throws IOException {
        return real.lock(position, size, shared);
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
        return real.tryLock(position, size, shared);
    }

    @Override
    public long write(ByteBuffer[] sources, int offset, int length) {
        throw new UnsupportedOperationException();
    }

    @Override
    public long transferFrom(ReadableByteChannel source, long position, long count) {
        throw new UnsupportedOperationException();
    }

    @Override
    public MappedByteBuffer map(MapMode mode, long position, long size) {
        throw new UnsupportedOperationException();
    }

    @Override
    protected void implCloseChannel() throws IOException {
        real.close();
    }
}
