/** Internal. Other systems, each as separate processes with a synced log, and clients for them. */
@NullMarked
package io.nxbft.lab.library;

import org.jspecify.annotations.NullMarked;
