package io.nxbft.cli.load;

/** A running system, as a load sees it. */
@FunctionalInterface
public interface LoadTarget {
    /** Returns once every client can send. */
    ClientPool connect(Demand demand);
}
