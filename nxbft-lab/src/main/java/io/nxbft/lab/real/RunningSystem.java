package io.nxbft.lab.real;

import io.nxbft.cli.load.LoadTarget;

/** The started servers of one system. Closing it ends them and deletes their files. */
public interface RunningSystem extends LoadTarget, AutoCloseable {
    @Override
    void close();
}
