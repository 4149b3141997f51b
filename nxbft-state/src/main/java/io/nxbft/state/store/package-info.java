/** Internal. Sorted rows of bytes, in memory or on RocksDB, behind one write buffer; and snapshots of them. */
@NullMarked
package io.nxbft.state.store;

import org.jspecify.annotations.NullMarked;
