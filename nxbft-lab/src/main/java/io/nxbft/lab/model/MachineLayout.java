package io.nxbft.lab.model;

/** What the model takes the world to be. */
public enum MachineLayout {
    /** The paper's: a machine for each member, on 10 Gbit/s, and as many clients as it takes, with one request each. */
    SEPARATE,
    /** This lab's: all members and one batching client on one machine. It shows how far the model is off. */
    SHARED
}
