/** Internal. The binary encoding of every format: big-endian, length-prefixed, and checked as it is read. */
@NullMarked
package io.nxbft.internal.codec;

import org.jspecify.annotations.NullMarked;
